//! The spectra of the last few blocks.

use super::bank::Spectrum;

const KEPT: usize = 8;

#[derive(Default)]
pub struct History {
    spectra: [Spectrum; KEPT],
    blocks: u64,
    /// The first block after the last break in the audio.
    unbroken_from: u64,
}

impl History {
    /// Blocks so far.
    pub fn len(&self) -> u64 {
        self.blocks
    }

    /// The place for the next block's spectrum.
    #[inline(always)]
    pub fn advance(&mut self) -> &mut Spectrum {
        self.blocks += 1;
        &mut self.spectra[self.blocks as usize % KEPT]
    }

    /// Hides all blocks so far, because the audio has a break here.
    pub fn cut(&mut self) {
        self.unbroken_from = self.blocks;
    }

    /// The block this many before the newest.
    #[inline(always)]
    pub fn back(&self, count: usize) -> Option<&Spectrum> {
        debug_assert!(count < KEPT);
        (self.blocks - self.unbroken_from > count as u64).then(|| self.at(count))
    }

    /// Oldest first.
    #[inline(always)]
    pub fn latest<const N: usize>(&self) -> Option<[&Spectrum; N]> {
        self.back(N - 1).map(|_| std::array::from_fn(|index| self.at(N - 1 - index)))
    }

    fn at(&self, back: usize) -> &Spectrum {
        &self.spectra[(self.blocks as usize).wrapping_sub(back) % KEPT]
    }
}
