//! A conference, in which each party hears everyone else.

use crate::{Frame, FRAME};

/// The sum of every party's latest frame.
///
/// Parties take their turns at different moments of the same 20 ms cycle, so each frame stays in
/// the sum for exactly one turn of every other party. The cost grows with the parties, not their square.
pub struct Mixer {
    sum: [i32; FRAME],
    parties: usize,
}

/// One party's part of the sum.
pub struct Seat {
    latest: Frame,
}

impl Default for Mixer {
    fn default() -> Self {
        Self { sum: [0; FRAME], parties: 0 }
    }
}

impl Mixer {
    /// Adds a party.
    pub fn join(&mut self) -> Seat {
        self.parties += 1;
        Seat { latest: [0; FRAME] }
    }

    /// Removes a party, and says whether any is left.
    pub fn leave(&mut self, mut seat: Seat) -> bool {
        self.speak(&mut seat, &[0; FRAME]);
        self.parties -= 1;
        self.parties > 0
    }

    /// Puts the party's next frame in place of its last.
    pub fn speak(&mut self, seat: &mut Seat, frame: &Frame) {
        for ((sum, old), &new) in self.sum.iter_mut().zip(&mut seat.latest).zip(frame) {
            *sum += i32::from(new) - i32::from(std::mem::replace(old, new));
        }
    }

    /// Adds all other parties to a frame, clipping where the sum is too loud.
    pub fn add_others(&self, seat: &Seat, frame: &mut Frame) {
        for ((sample, sum), &own) in frame.iter_mut().zip(&self.sum).zip(&seat.latest) {
            let mixed = i32::from(*sample) + sum - i32::from(own);
            *sample = mixed.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        }
    }
}
