//! Turns packets that arrive unevenly into one frame every 20 ms.

use super::concealment::Concealer;
use crate::{level, Frame, FRAME};

/// Samples that the buffer can hold: 512 ms.
const CAPACITY: usize = 4096;
const STEP: i64 = FRAME as i64;
/// Samples kept in hand beyond what the network has needed.
const MARGIN: i64 = 80;
/// The latest that a packet can be and still make the buffer grow: 240 ms.
const MAX_GROWTH: i64 = 1920;
/// Frames over which spare delay is watched before it is given up.
const REVIEW: u32 = 100;
/// A frame with less power than this (-45 dBm0) can be skipped unheard.
const QUIET: f32 = 8000.0;
/// Left behind in place of a sample that was concealed. G.711 never decodes to it.
const MISSED: i16 = i16::MIN;

/// An adaptive buffer, indexed by sample so that any packet size fits.
///
/// Its delay grows at once when a packet is late, and shrinks in pauses once the network calms.
pub struct JitterBuffer {
    samples: [i16; CAPACITY],
    present: [bool; CAPACITY],
    started: bool,
    /// The next position to play.
    cursor: i64,
    /// The end of the newest audio that has been played, and that has arrived.
    played: i64,
    received: i64,
    /// Frames to make up before going on, which lengthens the delay.
    stall: i64,
    /// The least time, in samples, by which any packet of this review was early.
    least_slack: i64,
    reviewed: u32,
    spare: i64,
    concealer: Concealer,
    whole: bool,
}

impl Default for JitterBuffer {
    fn default() -> Self {
        Self {
            samples: [0; CAPACITY],
            present: [false; CAPACITY],
            started: false,
            cursor: 0,
            played: i64::MIN,
            received: i64::MIN,
            stall: 0,
            least_slack: i64::MAX,
            reviewed: 0,
            spare: 0,
            concealer: Concealer::default(),
            whole: false,
        }
    }
}

fn slot(position: i64) -> usize {
    position as usize % CAPACITY
}

impl JitterBuffer {
    /// Stores audio at its place on the timeline.
    pub fn insert(&mut self, position: i64, samples: &[i16]) {
        let end = position + samples.len() as i64;
        if !self.started || end - self.cursor > CAPACITY as i64 {
            self.restart(position);
        } else if position < self.cursor {
            self.make_room_for_late(position);
        }
        self.least_slack = self.least_slack.min(position - self.cursor);
        self.received = self.received.max(end);
        for (at, &sample) in (position..).zip(samples).filter(|&(at, _)| at >= self.cursor) {
            self.samples[slot(at)] = sample;
            self.present[slot(at)] = true;
        }
    }

    /// The next 20 ms, with any hole concealed.
    pub fn pull(&mut self) -> Frame {
        let mut frame = [0; FRAME];
        self.whole = self.started && self.stall == 0;
        if self.stall > 0 {
            self.stall -= 1;
            self.concealer.fill(&mut frame);
        } else if self.started {
            self.shed_spare_delay();
            self.read(&mut frame);
        }
        frame
    }

    /// Whether all of the last frame really arrived.
    pub fn was_whole(&self) -> bool {
        self.whole
    }

    /// Samples that have arrived and are waiting.
    pub fn depth(&self) -> usize {
        self.received.saturating_sub(self.cursor).max(0) as usize
    }

    fn restart(&mut self, position: i64) {
        self.present.fill(false);
        self.started = true;
        self.cursor = position - MARGIN;
        self.played = self.cursor;
        self.received = position;
        self.spare = 0;
    }

    fn make_room_for_late(&mut self, position: i64) {
        let lateness = self.cursor - position;
        if position >= self.played && self.received - position < MAX_GROWTH {
            // Nothing newer has been played, so going back loses nothing.
            self.cursor = position;
            self.spare = 0;
        } else if !self.was_heard(position) && lateness + (self.depth() as i64) < MAX_GROWTH {
            self.stall = self.stall.max((lateness + STEP - 1) / STEP);
            self.spare = 0;
        }
    }

    /// Tells a network's duplicate from a packet that missed its turn.
    fn was_heard(&self, position: i64) -> bool {
        self.samples[slot(position)] != MISSED
    }

    fn shed_spare_delay(&mut self) {
        self.reviewed += 1;
        let mut overdue = false;
        if self.reviewed == REVIEW {
            // Endless sound, such as music, offers no pause to wait for.
            overdue = self.spare >= STEP;
            self.spare = if self.least_slack == i64::MAX { 0 } else { self.least_slack - MARGIN };
            self.least_slack = i64::MAX;
            self.reviewed = 0;
        }
        if self.spare < STEP || self.depth() < 2 * FRAME {
            return;
        }
        let next: Frame = std::array::from_fn(|index| {
            let at = slot(self.cursor + index as i64);
            if self.present[at] {
                self.samples[at]
            } else {
                0
            }
        });
        if overdue || level::power(&next) < QUIET {
            (self.cursor..self.cursor + STEP).for_each(|at| self.present[slot(at)] = false);
            self.cursor += STEP;
            self.spare -= STEP;
            self.least_slack = self.least_slack.saturating_sub(STEP).max(0);
            self.concealer.splice();
        }
    }

    fn read(&mut self, mut frame: &mut [i16]) {
        while !frame.is_empty() {
            let start = slot(self.cursor);
            let flags = &mut self.present[start..CAPACITY.min(start + frame.len())];
            let present = flags[0];
            let length = flags.iter().take_while(|&&flag| flag == present).count();
            let (run, rest) = frame.split_at_mut(length);
            let stored = &mut self.samples[start..start + length];
            self.cursor += length as i64;
            if present {
                flags[..length].fill(false);
                run.copy_from_slice(stored);
                self.concealer.pass(run);
                self.played = self.cursor;
            } else {
                self.whole = false;
                stored.fill(MISSED);
                self.concealer.fill(run);
            }
            frame = rest;
        }
    }
}
