/// The four row frequencies, then the four column frequencies, in hertz (ITU-T Q.23).
pub const FREQUENCIES: [u32; 8] = [697, 770, 852, 941, 1209, 1336, 1477, 1633];

const SYMBOLS: &[u8; 16] = b"0123456789*#ABCD";
/// Event codes as they lie on the keypad, row by row.
const GRID: [u8; 16] = [1, 2, 3, 12, 4, 5, 6, 13, 7, 8, 9, 14, 10, 0, 11, 15];

/// One of the sixteen keys, held as its place on the keypad.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(u8);

impl Key {
    /// The key with this RFC 4733 event code.
    pub fn from_code(code: u8) -> Option<Self> {
        GRID.iter().position(|&other| other == code).map(|place| Self(place as u8))
    }

    pub(super) fn at(row: usize, column: usize) -> Self {
        Self((row * 4 + column) as u8)
    }

    /// Its RFC 4733 event code.
    pub fn code(self) -> u8 {
        GRID[usize::from(self.0)]
    }

    /// What is printed on it.
    pub fn symbol(self) -> char {
        char::from(SYMBOLS[usize::from(self.code())])
    }

    /// Its low and high tone, as indices into [`FREQUENCIES`].
    pub(super) fn bins(self) -> [usize; 2] {
        [usize::from(self.0 >> 2 & 3), 4 + usize::from(self.0 & 3)]
    }

    /// Its low and high tone, in hertz.
    pub fn hertz(self) -> [u32; 2] {
        self.bins().map(|bin| FREQUENCIES[bin])
    }
}
