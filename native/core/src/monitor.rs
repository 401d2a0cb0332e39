//! Both sides of a call, gathered for a recording of it.

use crate::hearing::Muter;
use crate::wire::{Event, Outbox};
use crate::{Frame, FRAME};

/// Samples of each side that the controller gets at a time: 500 ms.
const CHUNK: usize = 25 * FRAME;
/// Frames after a hush in which the secret may still be in the jitter buffer, or come back as echo.
const HUSH_TAIL: usize = 25;

/// Keys are always left out, since one that is typed ahead may turn out to be part of a secret.
pub struct Monitor {
    channel: u32,
    /// Both delay their side by the same time.
    caller: Muter,
    heard: Muter,
    caller_frame: Frame,
    hushed: bool,
    silent_frames: usize,
    /// Frames before this chunk.
    position: u32,
    /// A word holds the caller's sample in its low half, and what the caller hears in its high half.
    chunk: Vec<u32>,
}

impl Monitor {
    pub fn new(channel: u32) -> Self {
        Self {
            channel,
            caller: Muter::default(),
            heard: Muter::default(),
            caller_frame: [0; FRAME],
            hushed: false,
            silent_frames: 0,
            position: 0,
            chunk: Vec::with_capacity(CHUNK),
        }
    }

    /// While it is hushed, and for a moment after, both sides are silent.
    pub fn hush(&mut self, hushed: bool) {
        if hushed || self.hushed {
            self.silent_frames = HUSH_TAIL;
        }
        self.hushed = hushed;
    }

    /// The first half of a turn.
    pub fn note_caller(&mut self, frame: &Frame, key_is_down: bool) {
        self.caller_frame = self.caller.push(frame, key_is_down || self.silent_frames > 0);
    }

    /// The second half. `is_key` says that another party's key is being passed on.
    pub fn note_sent(&mut self, frame: &Frame, is_key: bool, outbox: &mut Outbox) {
        let heard = self.heard.push(frame, is_key || self.silent_frames > 0);
        if !self.hushed {
            self.silent_frames = self.silent_frames.saturating_sub(1);
        }
        let pair = |(&left, right): (&i16, i16)| u32::from(left as u16) | u32::from(right as u16) << 16;
        self.chunk.extend(self.caller_frame.iter().zip(heard).map(pair));
        if self.chunk.len() == CHUNK {
            self.flush(outbox);
        }
    }

    /// Leaves a gap, so that the recording keeps the call's time.
    pub fn skip(&mut self, frames: u32, outbox: &mut Outbox) {
        self.flush(outbox);
        self.position = self.position.saturating_add(frames);
    }

    pub fn flush(&mut self, outbox: &mut Outbox) {
        if !self.chunk.is_empty() {
            outbox.push(self.channel, Event::Monitored { position: self.position, pairs: &self.chunk });
            self.position = self.position.saturating_add((self.chunk.len() / FRAME) as u32);
            self.chunk.clear();
        }
    }
}
