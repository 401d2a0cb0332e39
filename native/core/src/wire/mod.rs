//! The 32-bit words that pass between the controller and the core.
//!
//! Hosts carry them unread, so a new command changes no host. `src/media/wire.ts` is the other end.

mod command;
mod event;

pub use command::{Action, Agreement, BadCommand, Command, Source};
pub use event::{Census, Event, Outbox};
