//! Wraps what we play in RTP, on one clock for the whole call.

use crate::inbound::Formats;
use crate::playout::Output;
use crate::rtcp::Cname;
use crate::rtp::{Header, HEADER_BYTES};
use crate::{Frame, FRAME};

/// The stream's identity, and its random starting point (RFC 3550 §5.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    pub ssrc: u32,
    pub cname: Cname,
    pub sequence: u16,
    pub timestamp: u32,
}

pub struct Outbound {
    next: Header,
    datagram: [u8; HEADER_BYTES + FRAME],
}

impl Outbound {
    pub fn new(Origin { ssrc, sequence, timestamp, .. }: Origin) -> Self {
        let next = Header { marker: true, payload_type: 0, sequence, timestamp, ssrc };
        Self { next, datagram: [0; HEADER_BYTES + FRAME] }
    }

    /// Of the next frame.
    pub fn timestamp(&self) -> u32 {
        self.next.timestamp
    }

    /// Lets frames pass unsent. The packet after them starts a talkspurt.
    pub fn skip(&mut self, frames: u32) {
        self.next.timestamp = self.next.timestamp.wrapping_add(frames.wrapping_mul(FRAME as u32));
        self.next.marker = true;
    }

    /// The datagram for one frame. An event goes as silence where none was negotiated.
    pub fn packet(&mut self, output: Output, frame: &Frame, formats: &Formats) -> &[u8] {
        let (head, payload) = self.datagram.split_at_mut(HEADER_BYTES);
        let (header, length) = match (output, formats.event) {
            (Output::Event(event, age), Some(payload_type)) => {
                let bytes = event.to_bytes();
                payload[..bytes.len()].copy_from_slice(&bytes);
                let timestamp = self.next.timestamp.wrapping_sub(age);
                (Header { marker: age == 0, payload_type, timestamp, ..self.next }, bytes.len())
            }
            _ => {
                formats.law.encode(frame, payload);
                (Header { payload_type: formats.audio, ..self.next }, FRAME)
            }
        };
        head.copy_from_slice(&header.to_bytes());
        self.next.sequence = self.next.sequence.wrapping_add(1);
        self.next.timestamp = self.next.timestamp.wrapping_add(FRAME as u32);
        self.next.marker = length != FRAME;
        &self.datagram[..HEADER_BYTES + length]
    }
}
