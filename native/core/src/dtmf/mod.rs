//! Keys: what they are, how they sound, and how one press is told from the next.

mod bank;
mod detector;
mod key;
mod keypad;
mod pair;

pub use detector::Detector;
pub use key::{Key, FREQUENCIES};
pub use keypad::{Keypad, Method};
