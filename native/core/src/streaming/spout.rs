use crate::g711::Law;
use crate::{Frame, Millis, FRAME};
use std::collections::VecDeque;

/// How long the first audio waits, and so how late the rest may come without a gap.
const MARGIN: Millis = 10;
/// Added where pieces are no whole frames, since a frame then needs the piece after it too.
const STRADDLE: Millis = 20;
/// A sender with this many samples in hand is not pacing itself by the piece.
const AMPLE: usize = 4000;
/// Frames in a row that may be missing because of a stall. More are a pause.
const LONGEST_STALL: usize = 25;
/// No sample of a silent frame is above this (-54 dBFS).
const HUSH: u16 = 64;
const NEGATIVE_ZERO: u8 = 0x7f;

/// Plays µ-law that comes in pieces of any size. Keys do not stop it. The controller bounds it.
pub struct Spout {
    /// The controller's name for all that it has poured since its last stop.
    pub round: u32,
    codes: VecDeque<u8>,
    /// When audio came, until that starts to play.
    waiting_since: Option<Millis>,
    flowing: bool,
    /// Turns since it last had a whole frame.
    idle_turns: usize,
    /// Frames by which stalls have put it behind.
    behind: usize,
}

impl Spout {
    pub fn new(round: u32) -> Self {
        Self {
            round,
            codes: VecDeque::new(),
            waiting_since: None,
            flowing: false,
            idle_turns: LONGEST_STALL,
            behind: 0,
        }
    }

    pub fn pour(&mut self, codes: &[u8], now: Millis) {
        self.codes.extend(codes);
        if !self.flowing {
            self.waiting_since.get_or_insert(now);
        }
    }

    /// Adds its next 20 ms to a frame, and gives the count of samples that it has used up.
    pub fn add_to(&mut self, frame: &mut Frame, now: Millis) -> usize {
        let held = self.codes.len();
        let wait = if held % FRAME > 0 && held < AMPLE { MARGIN + STRADDLE } else { MARGIN };
        if held == 0 || self.waiting_since.is_some_and(|since| now < since + wait) {
            self.flowing = false;
            self.idle_turns = self.idle_turns.saturating_add(1);
            return 0;
        }
        let skipped = self.catch_up();
        let count = self.codes.len().min(FRAME);
        (self.waiting_since, self.flowing) = (None, count == FRAME);
        let (codes, samples) = self.peek();
        self.codes.drain(..count);
        for ((slot, sample), code) in frame.iter_mut().zip(samples).zip(codes).take(count) {
            // As 0, it would be encoded as the other zero.
            *slot = slot.saturating_add(if code == NEGATIVE_ZERO { -1 } else { sample });
        }
        skipped + count
    }

    /// A sender that fills its pauses with silence would stay late for good, so some of that is skipped.
    fn catch_up(&mut self) -> usize {
        let missed = std::mem::take(&mut self.idle_turns);
        self.behind = if missed < LONGEST_STALL { (self.behind + missed).min(LONGEST_STALL) } else { 0 };
        let mut skipped = 0;
        while self.behind > 0
            && (3 * FRAME..AMPLE).contains(&self.codes.len())
            && self.peek().1.iter().all(|sample| sample.unsigned_abs() <= HUSH)
        {
            self.codes.drain(..FRAME);
            self.behind -= 1;
            skipped += FRAME;
        }
        skipped
    }

    fn peek(&self) -> ([u8; FRAME], Frame) {
        let (mut codes, mut samples) = ([0; FRAME], [0; FRAME]);
        codes.iter_mut().zip(&self.codes).for_each(|(slot, &code)| *slot = code);
        Law::Mu.decode(&codes, &mut samples);
        (codes, samples)
    }
}
