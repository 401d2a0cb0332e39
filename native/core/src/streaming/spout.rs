use crate::g711::Law;
use crate::{Frame, Millis, FRAME};
use std::collections::VecDeque;

/// How long the first audio waits, and so how late the rest may come without a gap.
const MARGIN: Millis = 15;
/// Added where pieces are no whole frames, since a frame then needs the piece after it too.
const STRADDLE: Millis = 20;
/// A sender with this many samples in hand is not pacing itself by the piece.
const AMPLE: usize = 4000;
const NEGATIVE_ZERO: u8 = 0x7f;

/// Plays µ-law that comes in pieces of any size. Keys do not stop it. The controller bounds it.
pub struct Spout {
    /// The controller's name for all that it has poured since its last stop.
    pub round: u32,
    codes: VecDeque<u8>,
    /// When audio came, until that starts to play.
    waiting_since: Option<Millis>,
    flowing: bool,
}

impl Spout {
    pub fn new(round: u32) -> Self {
        Self { round, codes: VecDeque::new(), waiting_since: None, flowing: false }
    }

    pub fn pour(&mut self, codes: &[u8], now: Millis) {
        self.codes.extend(codes);
        if !self.flowing {
            self.waiting_since.get_or_insert(now);
        }
    }

    /// Adds its next 20 ms to a frame, and gives the count of samples that it had for that.
    pub fn add_to(&mut self, frame: &mut Frame, now: Millis) -> usize {
        let held = self.codes.len();
        let wait = if held % FRAME > 0 && held < AMPLE { MARGIN + STRADDLE } else { MARGIN };
        if self.waiting_since.is_some_and(|since| now < since + wait) {
            return 0;
        }
        let count = held.min(FRAME);
        (self.waiting_since, self.flowing) = (None, count == FRAME);
        let (mut codes, mut samples) = ([0; FRAME], [0; FRAME]);
        codes.iter_mut().zip(self.codes.drain(..count)).for_each(|(slot, code)| *slot = code);
        Law::Mu.decode(&codes, &mut samples);
        for ((slot, sample), code) in frame.iter_mut().zip(samples).zip(codes).take(count) {
            // As 0, it would be encoded as the other zero.
            *slot = slot.saturating_add(if code == NEGATIVE_ZERO { -1 } else { sample });
        }
        count
    }
}
