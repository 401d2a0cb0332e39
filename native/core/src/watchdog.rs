//! Notices that a peer has gone silent.

use crate::Millis;

/// An order to report one silence.
#[derive(Clone, Copy)]
pub struct Watch {
    /// Lets the controller tell the answer from that to a watch which it has since replaced.
    pub id: u32,
    pub limit: Millis,
}

#[derive(Default)]
pub struct Watchdog {
    watch: Option<Watch>,
    since: Millis,
}

impl Watchdog {
    pub fn set(&mut self, watch: Option<Watch>, now: Millis) {
        *self = Self { watch, since: now };
    }

    pub fn feed(&mut self, now: Millis) {
        self.since = now;
    }

    /// Ends a watch whose time is up, and gives its id.
    pub fn expire(&mut self, now: Millis) -> Option<u32> {
        self.watch.take_if(|watch| now >= self.since + watch.limit).map(|watch| watch.id)
    }
}
