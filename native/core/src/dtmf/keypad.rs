//! Counts a press once when it arrives in several ways.

use super::Key;
use crate::Millis;
use std::collections::VecDeque;

/// How long after a press another method may still report it. INFO is sent at key up.
const ECHO_WINDOW: Millis = 300;
const REMEMBERED: usize = 4;

/// How a key reached us.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Event = 0,
    Tone = 1,
    Signalling = 2,
}

struct Press {
    key: Key,
    reported_by: [bool; 3],
    last_seen: Millis,
}

/// The caller's recent presses, oldest first.
pub struct Keypad {
    presses: VecDeque<Press>,
}

impl Default for Keypad {
    fn default() -> Self {
        Self { presses: VecDeque::with_capacity(REMEMBERED) }
    }
}

impl Keypad {
    /// Whether this is a new press, rather than another method's report of a known one.
    pub fn press(&mut self, key: Key, method: Method, now: Millis) -> bool {
        self.presses.retain(|press| now.saturating_sub(press.last_seen) <= ECHO_WINDOW);
        let mut unreported = self.presses.iter_mut().filter(|p| !p.reported_by[method as usize]);
        if let Some(press) = unreported.find(|press| press.key == key) {
            press.reported_by[method as usize] = true;
            return false;
        }
        if self.presses.len() == REMEMBERED {
            self.presses.pop_front();
        }
        let mut reported_by = [false; 3];
        reported_by[method as usize] = true;
        self.presses.push_back(Press { key, reported_by, last_seen: now });
        true
    }

    /// Notes that the key is still down.
    pub fn hold(&mut self, key: Key, now: Millis) {
        if let Some(press) = self.presses.iter_mut().rev().find(|press| press.key == key) {
            press.last_seen = now;
        }
    }
}
