//! Which packets have been seen (RFC 3711 §3.3.2).

/// Streams that are remembered. Only an authentic packet adds one.
const STREAMS: usize = 8;
/// Packets by which one may be late.
const WINDOW: u64 = u128::BITS as u64;

#[derive(Clone, Copy)]
struct Window {
    ssrc: u32,
    highest: u64,
    /// Bit n stands for the index `highest - n`.
    seen: u128,
}

/// A window for each SSRC, the most recently heard first.
#[derive(Default)]
pub struct History {
    windows: [Option<Window>; STREAMS],
}

impl History {
    /// The highest index of this stream so far.
    pub fn highest(&self, ssrc: u32) -> Option<u64> {
        self.windows.iter().flatten().find(|window| window.ssrc == ssrc).map(|window| window.highest)
    }

    pub fn is_empty(&self) -> bool {
        self.windows[0].is_none()
    }

    /// Notes an authentic packet. False means that it is a replay, or too old to tell.
    pub fn admit(&mut self, ssrc: u32, index: u64) -> bool {
        let known = self.windows.iter().position(|window| window.is_some_and(|window| window.ssrc == ssrc));
        let mut window =
            known.and_then(|at| self.windows[at]).unwrap_or(Window { ssrc, highest: index, seen: 0 });
        if index > window.highest {
            let advance = index - window.highest;
            window.seen = if advance < WINDOW { window.seen << advance } else { 0 };
            window.highest = index;
        }
        let age = window.highest - index;
        if age >= WINDOW || window.seen >> age & 1 != 0 {
            return false;
        }
        window.seen |= 1 << age;
        self.windows[..=known.unwrap_or(STREAMS - 1)].rotate_right(1);
        self.windows[0] = Some(window);
        true
    }
}
