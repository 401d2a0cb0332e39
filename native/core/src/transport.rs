//! Everything between a channel's sockets and its media: whose packets count, SRTP and RTCP.

use crate::endpoint::Endpoint;
use crate::inbound::{Formats, Payload};
use crate::outbound::Origin;
use crate::peer::{Peer, Route, Source};
use crate::rtcp::{is_rtcp, Quality, Report, Reporter};
use crate::rtp::{Packet, Unusable, HEADER_BYTES};
use crate::socket::{Port, Socket};
use crate::srtp::{Keying, Session};
use crate::watchdog::{Watch, Watchdog};
use crate::wire::{Event, Outbox};
use crate::Millis;

/// A datagram as a host received it.
#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    pub port: Port,
    pub from: Endpoint,
    pub datagram: &'a [u8],
    pub arrived: Millis,
    pub now: Millis,
}

/// The host's way to send a datagram from the socket with this number.
pub trait Transmit: FnMut(u32, Endpoint, &[u8]) {}
impl<T: FnMut(u32, Endpoint, &[u8])> Transmit for T {}

pub struct Transport {
    /// The one that RTP leaves from.
    socket: Socket,
    peer: Peer,
    srtp: Option<Box<Session>>,
    reporter: Reporter,
    watchdog: Watchdog,
}

impl Transport {
    pub fn new(channel: u32, origin: Origin) -> Self {
        Self {
            socket: Socket { channel, second_pair: false, port: Port::Rtp },
            peer: Peer::default(),
            srtp: None,
            reporter: Reporter::new(origin.ssrc, origin.cname),
            watchdog: Watchdog::default(),
        }
    }

    pub fn connect(&mut self, route: Route, keying: Option<&Keying>, now: Millis) {
        self.peer.signal(route, now);
        self.reporter.start(now);
        match (&mut self.srtp, keying) {
            (Some(session), Some(keying)) => session.update(keying),
            _ => self.srtp = keying.map(|keying| Box::new(Session::new(keying))),
        }
    }

    pub fn use_sockets(&mut self, second_pair: bool) {
        self.socket.second_pair = second_pair;
    }

    pub fn rtp_socket(&self) -> u32 {
        self.socket.number()
    }

    pub fn watch(&mut self, watch: Option<Watch>, now: Millis) {
        self.watchdog.set(watch, now);
    }

    pub fn quality(&self) -> Quality {
        self.reporter.quality()
    }

    /// Gives the peer's media, or nothing for a report. `scratch` is room to decrypt in.
    pub fn receive<'a>(
        &mut self,
        mut arrival: Arrival<'a>,
        formats: &Formats,
        scratch: &'a mut Vec<u8>,
    ) -> Result<Option<(Packet<'a>, Payload)>, Unusable> {
        let is_report = arrival.port == Port::Rtcp || is_rtcp(arrival.datagram);
        // This comes first, so that a forged packet can neither latch nor keep a call alive.
        if let Some(session) = &mut self.srtp {
            if is_report {
                session.receiver.open_rtcp(arrival.datagram, scratch)?;
            } else {
                session.receiver.open_rtp(arrival.datagram, scratch)?;
            }
            arrival.datagram = scratch;
        }
        if is_report {
            self.receive_report(arrival).map(|()| None)
        } else {
            self.receive_media(arrival, formats).map(Some)
        }
    }

    /// Whether there is anywhere to send RTP.
    pub fn has_destination(&self) -> bool {
        self.peer.rtp_destination().is_some()
    }

    pub fn send(&mut self, packet: &[u8], transmit: &mut impl Transmit) {
        let Some(to) = self.peer.rtp_destination() else { return };
        self.reporter.count_sent(packet.len() - HEADER_BYTES);
        let datagram = self.srtp.as_mut().map_or(packet, |session| session.sender.protect_rtp(packet));
        transmit(self.socket.number(), to, datagram);
    }

    /// Reports what is due, to the peer and the controller. `timestamp` is our stream's present.
    pub fn tick(&mut self, timestamp: u32, now: Millis, outbox: &mut Outbox, transmit: &mut impl Transmit) {
        if let Some(watch) = self.watchdog.expire(now) {
            outbox.push(self.socket.channel, Event::Silent(watch));
        }
        if !self.reporter.is_due(now) {
            return;
        }
        outbox.push(self.socket.channel, Event::Quality(self.quality()));
        let report = self.reporter.report(timestamp, now);
        let Some(to) = self.peer.rtcp_destination() else { return };
        let datagram = self.srtp.as_mut().map_or(report, |session| session.sender.protect_rtcp(report));
        transmit(Socket { port: self.peer.rtcp_port(), ..self.socket }.number(), to, datagram);
    }

    fn receive_report(
        &mut self,
        Arrival { port, from, datagram, arrived, now }: Arrival,
    ) -> Result<(), Unusable> {
        let report = Report::parse(datagram, self.reporter.ssrc()).ok_or(Unusable::Malformed)?;
        if !self.peer.admits_rtcp(Source { address: from, ssrc: report.ssrc }, port, now) {
            return Err(Unusable::Ignored);
        }
        self.watchdog.feed(now);
        self.reporter.read(&report, arrived);
        Ok(())
    }

    fn receive_media<'a>(
        &mut self,
        Arrival { from, datagram, arrived, now, .. }: Arrival<'a>,
        formats: &Formats,
    ) -> Result<(Packet<'a>, Payload), Unusable> {
        let packet = Packet::parse(datagram)?;
        let payload = formats.payload(packet.header.payload_type);
        // An unknown payload type makes nobody the peer. From the peer it is a keep-alive, and
        // uses up a sequence number.
        let from_peer = match payload {
            Some(_) => self.peer.admits_rtp(Source { address: from, ssrc: packet.header.ssrc }, now),
            None => self.peer.sends_from(from),
        };
        if !from_peer {
            return Err(Unusable::Ignored);
        }
        self.watchdog.feed(now);
        let samples = matches!(payload, Some(Payload::Audio(_))).then_some(packet.payload.len());
        self.reporter.count_received(packet.header, samples, arrived);
        Ok((packet, payload.ok_or(Unusable::Ignored)?))
    }
}
