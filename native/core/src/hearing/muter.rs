//! Takes key tones out of audio that is recorded or passed on.

use crate::{Frame, FRAME};

/// A key is known only up to 70 ms after its tones start, so the audio waits this many frames.
const DELAY: usize = 4;

pub struct Muter {
    waiting: [Frame; DELAY],
    oldest: usize,
}

impl Default for Muter {
    fn default() -> Self {
        Self { waiting: [[0; FRAME]; DELAY], oldest: 0 }
    }
}

impl Muter {
    /// Gives the frame from 80 ms ago. A key silences this frame, and all that are waiting.
    pub fn push(&mut self, frame: &Frame, key_is_down: bool) -> Frame {
        if key_is_down {
            *self = Self::default();
            return [0; FRAME];
        }
        self.oldest = (self.oldest + 1) % DELAY;
        std::mem::replace(&mut self.waiting[self.oldest], *frame)
    }
}
