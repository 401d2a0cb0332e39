//! Keys: what they are, how they sound, and how one press is told from the next.

pub mod bank;
mod blocks;
mod detector;
mod history;
mod key;
mod keypad;
mod pair;

pub use detector::{Detector, Press};
pub use key::{Key, FREQUENCIES};
pub use keypad::{Keypad, Method};
