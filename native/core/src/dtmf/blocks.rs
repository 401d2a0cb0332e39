//! Cuts audio that comes in pieces of any size into whole blocks.

use super::bank::BLOCK;

pub struct Blocks {
    partial: [i16; BLOCK],
    filled: usize,
}

impl Default for Blocks {
    fn default() -> Self {
        Self { partial: [0; BLOCK], filled: 0 }
    }
}

impl Blocks {
    /// Copies only what does not fill a block.
    #[inline(always)]
    pub fn cut(&mut self, mut samples: &[i16], mut on_block: impl FnMut(&[i16; BLOCK])) {
        while !samples.is_empty() {
            let block = match samples.split_first_chunk().filter(|_| self.filled == 0) {
                Some((block, rest)) => {
                    samples = rest;
                    block
                }
                None => {
                    let (head, rest) = samples.split_at(samples.len().min(BLOCK - self.filled));
                    self.partial[self.filled..][..head.len()].copy_from_slice(head);
                    (samples, self.filled) = (rest, (self.filled + head.len()) % BLOCK);
                    if self.filled > 0 {
                        return;
                    }
                    &self.partial
                }
            };
            on_block(block);
        }
    }

    /// Forgets the start of a block.
    pub fn discard(&mut self) {
        self.filled = 0;
    }
}
