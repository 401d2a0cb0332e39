use crate::{Frame, FRAME};
use std::collections::VecDeque;

/// Turns that a missing packet is waited for, beyond its own length.
const PATIENCE: usize = 2;
/// A packet further ahead than this many samples starts the stream afresh.
const MAX_AHEAD: i64 = 8000;

/// Puts a caller's packets in order, and passes each frame on as soon as it is whole.
///
/// Unlike the jitter buffer it keeps nothing in hand. Losses and pauses become silence.
#[derive(Default)]
pub struct Drain {
    waiting: VecDeque<Option<i16>>,
    /// The position of the first that waits.
    cursor: Option<i64>,
    packet_frames: usize,
    idle_turns: usize,
    /// Silence that has been passed on since the last packet, and so is not owed for the gap after it.
    padded: i64,
}

impl Drain {
    /// Takes audio at its place on the timeline.
    pub fn insert(&mut self, position: i64, samples: &[i16]) {
        let mut cursor = self.cursor.unwrap_or(position);
        if position < cursor && cursor - position < MAX_AHEAD {
            return;
        }
        cursor += (position - cursor).clamp(0, std::mem::take(&mut self.padded));
        if !(0..=MAX_AHEAD).contains(&(position - cursor)) {
            cursor = position - self.waiting.len().min(FRAME) as i64;
            self.waiting.truncate(FRAME);
        }
        let at = (position - cursor) as usize;
        self.waiting.resize(self.waiting.len().max(at + samples.len()), None);
        self.waiting.range_mut(at..).zip(samples).for_each(|(slot, &sample)| *slot = Some(sample));
        self.cursor = Some(cursor);
        self.packet_frames = samples.len().div_ceil(FRAME);
    }

    /// Advances by one turn, which may give no frame or several.
    pub fn tick(&mut self, mut pass_on: impl FnMut(&Frame)) {
        let overdue = self.idle_turns >= self.packet_frames + PATIENCE;
        self.idle_turns = self.idle_turns.saturating_add(1);
        if overdue && self.waiting.len() < FRAME {
            self.padded += (FRAME - self.waiting.len()) as i64;
            return pass_on(&self.take());
        }
        while self.waiting.len() >= FRAME && (overdue || self.waiting.range(..FRAME).all(Option::is_some)) {
            self.idle_turns = 0;
            pass_on(&self.take());
        }
    }

    fn take(&mut self) -> Frame {
        let mut frame = [0; FRAME];
        let count = self.waiting.len().min(FRAME);
        frame.iter_mut().zip(self.waiting.drain(..count)).for_each(|(slot, got)| *slot = got.unwrap_or(0));
        self.cursor = self.cursor.map(|cursor| cursor + count as i64);
        frame
    }
}
