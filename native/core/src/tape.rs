//! Audio that one channel writes while others play it: a speech server's for a caller, and a
//! caller's for a recognizer, which may have to hear it again.

use crate::{FRAME, SAMPLE_RATE};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Longer holes in a stream are pauses, which a listener has already sat through.
const MAX_HOLE: i64 = 1600;

/// What a channel writes to a tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Track {
    /// Each packet as it arrives, however fast they come.
    Packets,
    /// What it hears, 20 ms at a time, behind the jitter buffer.
    Hearing,
}

/// A handle. Positions count samples from the first ever written.
#[derive(Clone, Debug)]
pub struct Tape(Arc<Mutex<Reel>>);

#[derive(Debug, Default)]
struct Reel {
    samples: VecDeque<i16>,
    /// Older samples are dropped.
    capacity: usize,
    start: i64,
    /// Where the tape begins on the timeline of its packets.
    origin: Option<i64>,
    sealed: bool,
}

/// A place on a tape, from which it is being played.
#[derive(Clone, Debug)]
pub struct Head {
    tape: Tape,
    position: i64,
    /// The most frames that it may send in the time of one, while it is behind.
    speed: usize,
}

impl Tape {
    pub fn new(seconds: u32) -> Self {
        let capacity = seconds.saturating_mul(SAMPLE_RATE) as usize;
        Self(Arc::new(Mutex::new(Reel { capacity, ..Reel::default() })))
    }

    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn is_sealed(&self) -> bool {
        self.reel().sealed
    }

    /// Nothing more comes, so those who play it can finish.
    pub fn seal(&self) {
        self.reel().sealed = true;
    }

    /// Those who play it finish at once.
    pub fn erase(&self) {
        let mut reel = self.reel();
        *reel = Reel { start: reel.end(), sealed: true, ..Reel::default() };
    }

    pub fn append(&self, samples: &[i16]) {
        let mut reel = self.reel();
        let end = reel.end();
        reel.write(end, samples);
    }

    /// Takes a packet's audio at its place on their timeline, and says whether it is the first.
    pub fn insert(&self, position: i64, samples: &[i16]) -> bool {
        let mut reel = self.reel();
        let first = reel.origin.is_none();
        let origin = reel.origin.unwrap_or(position).max(position - reel.end() - MAX_HOLE);
        reel.origin = Some(origin);
        reel.write(position - origin, samples);
        first
    }

    /// Starts this many samples before its present end, or as early as it can.
    pub fn head(&self, back: u32, speed: usize) -> Head {
        Head { tape: self.clone(), position: self.reel().end() - i64::from(back), speed }
    }

    fn reel(&self) -> MutexGuard<'_, Reel> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reel {
    fn end(&self) -> i64 {
        self.start + self.samples.len() as i64
    }

    fn write(&mut self, position: i64, samples: &[i16]) {
        let Ok(at) = usize::try_from(position - self.start) else { return };
        self.samples.resize(self.samples.len().max(at + samples.len()), 0);
        self.samples.range_mut(at..).zip(samples).for_each(|(slot, &sample)| *slot = sample);
        let excess = self.samples.len().saturating_sub(self.capacity);
        self.samples.drain(..excess);
        self.start += excess as i64;
    }
}

impl Head {
    /// Fills `part` if that leaves `margin` samples in hand, or gives what is left of a sealed tape.
    /// Gives the count, and whether the tape has ended.
    pub fn read(&mut self, part: &mut [i16], margin: usize) -> (usize, bool) {
        let reel = self.tape.reel();
        self.position = self.position.max(reel.start);
        let left = (reel.end() - self.position) as usize;
        let count = if reel.sealed || left >= part.len() + margin { left.min(part.len()) } else { 0 };
        let from = (self.position - reel.start) as usize;
        part.iter_mut()
            .zip(reel.samples.range(from..from + count))
            .for_each(|(slot, &sample)| *slot = sample);
        self.position += count as i64;
        (count, reel.sealed && count == left)
    }

    /// The frames that it would send at once, to catch up.
    pub fn backlog(&self) -> usize {
        let reel = self.tape.reel();
        let left = (reel.end() - self.position.max(reel.start)) as usize;
        (left / FRAME).min(self.speed.saturating_sub(1))
    }
}
