//! Bridges and conferences. Both are made of buses, which channels feed and hear.

mod bus;
mod plugs;

pub use bus::Buses;
pub use plugs::{Feed, Patch, Plugs};
