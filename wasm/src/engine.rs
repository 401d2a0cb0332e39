//! The engine. Packets cross in shared buffers, so that none costs an allocation.

use crate::INBOX_BYTES;
use tipring_core::{Endpoint, Millis};
use wasm_bindgen::prelude::*;

/// All channels of one host.
#[wasm_bindgen]
pub struct Engine {
    core: tipring_core::Engine,
    inbox: Box<[u8; INBOX_BYTES]>,
    source: Endpoint,
    outgoing: Vec<u8>,
}

impl Default for Engine {
    fn default() -> Self {
        Self {
            core: tipring_core::Engine::default(),
            inbox: Box::new([0; INBOX_BYTES]),
            source: Endpoint::default(),
            outgoing: Vec::new(),
        }
    }
}

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes audio available to play commands.
    #[wasm_bindgen(js_name = loadClip)]
    pub fn load_clip(&mut self, id: u32, samples: &[i16]) {
        self.core.load_clip(id, samples.into());
    }

    /// Carries out a batch of commands. False means that one was bad.
    pub fn submit(&mut self, commands: &[u32], now: f64) -> bool {
        self.core.submit(commands, now as Millis).is_ok()
    }

    /// Where in memory to put a datagram before `receive`.
    #[wasm_bindgen(js_name = inboxStart)]
    pub fn inbox_start(&mut self) -> *mut u8 {
        self.inbox.as_mut_ptr()
    }

    /// How many bytes fit there.
    #[wasm_bindgen(js_name = inboxLength)]
    pub fn inbox_length(&self) -> usize {
        INBOX_BYTES
    }

    /// Sets the address that the following datagrams come from, as four words.
    #[wasm_bindgen(js_name = setSource)]
    pub fn set_source(&mut self, a: u32, b: u32, c: u32, d: u32) {
        self.source = Endpoint::from_words([a, b, c, d], 0);
    }

    /// Takes the datagram that is in the inbox.
    pub fn receive(&mut self, socket: u32, port: u16, length: usize, now: f64) {
        let from = Endpoint { port, ..self.source };
        self.core.receive(socket, from, &self.inbox[..length], now as Millis);
    }

    /// Gives the time to call again, or nothing with no channel open.
    pub fn advance(&mut self, now: f64) -> Option<f64> {
        self.outgoing.clear();
        let deadline = self.core.advance(now as Millis, |socket, to, datagram| {
            self.outgoing.extend(socket.to_be_bytes());
            self.outgoing.extend(to.ip);
            self.outgoing.extend(to.port.to_be_bytes());
            self.outgoing.extend((datagram.len() as u16).to_be_bytes());
            self.outgoing.extend(datagram);
        });
        deadline.map(|time| time as f64)
    }

    /// The packets from the last `advance`. Each has its socket (4 bytes), address (16), port (2)
    /// and length (2) in front, big-endian.
    pub fn outgoing(&self) -> Vec<u8> {
        self.outgoing.clone()
    }

    /// Takes the waiting events, if there are any.
    #[wasm_bindgen(js_name = takeEvents)]
    pub fn take_events(&mut self) -> Option<Vec<u32>> {
        let events = (!self.core.events().is_empty()).then(|| self.core.events().to_vec());
        self.core.clear_events();
        events
    }
}
