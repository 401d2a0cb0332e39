//! Whom a channel listens to, and where it sends.

use crate::endpoint::{Endpoint, Ip};
use crate::socket::Port;
use crate::Millis;

/// For this long after an address is signalled, media may start from anywhere.
const OPEN_TO_STRANGERS: Millis = 3000;
/// For this long after the address changes, the old party's packets may still be arriving.
const TRAILING: Millis = 500;

/// What signalling says about the peer's addresses.
#[derive(Clone, Copy, Default)]
pub struct Route {
    pub rtp: Endpoint,
    pub rtcp: Endpoint,
    pub signalling_ip: Option<Ip>,
    /// RTCP shares the RTP ports (RFC 5761).
    pub multiplexed: bool,
    /// Send to where the peer's packets come from.
    pub latch: bool,
}

/// How good a source's claim to be the peer is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Stranger,
    KnownIp,
    Exact,
}

/// Where a packet comes from, and whose it says it is.
#[derive(Clone, Copy)]
pub struct Source {
    pub address: Endpoint,
    pub ssrc: u32,
}

impl Source {
    fn displaces(self, current: Source, rank: impl Fn(Endpoint) -> Rank) -> bool {
        let (ours, theirs) = (rank(self.address), rank(current.address));
        let moved_by_nat = ours == Rank::KnownIp && theirs == Rank::KnownIp && self.ssrc == current.ssrc;
        self.address == current.address || ours > theirs || moved_by_nat
    }
}

/// Keeps strangers' packets out of a call, although equipment often sends from another address
/// than it signalled.
#[derive(Default)]
pub struct Peer {
    route: Route,
    /// The latest description names no address, so nothing is sent (RFC 3264 §8.4).
    unaddressed: bool,
    /// When `route.rtp` was set or changed.
    signalled_at: Option<Millis>,
    rtp: Option<Source>,
    rtcp: Option<Source>,
    /// Where RTP and RTCP came from before that.
    former: [Option<Endpoint>; 2],
}

impl Peer {
    /// Takes the addresses from a session description.
    pub fn signal(&mut self, route: Route, now: Millis) {
        self.unaddressed = !route.rtp.is_specified();
        if self.unaddressed {
            self.route.signalling_ip = self.route.signalling_ip.or(route.signalling_ip);
            return;
        }
        if route.rtp != self.route.rtp {
            if self.rtp.is_some() || !self.signalled_within(TRAILING, now) {
                self.former = [self.rtp, self.rtcp].map(|source| source.map(|source| source.address));
            }
            (self.rtp, self.rtcp, self.signalled_at) = (None, None, Some(now));
        } else if (route.rtcp, route.multiplexed) != (self.route.rtcp, self.route.multiplexed) {
            self.rtcp = None;
        }
        self.route = route;
    }

    /// Where our RTP goes.
    pub fn rtp_destination(&self) -> Option<Endpoint> {
        self.destination(self.rtp, self.route.rtp)
    }

    /// Where our reports go.
    pub fn rtcp_destination(&self) -> Option<Endpoint> {
        if self.route.multiplexed {
            self.destination(self.rtp.or(self.rtcp), self.route.rtp)
        } else {
            self.destination(self.rtcp, self.route.rtcp)
        }
    }

    /// Which of our ports they leave from.
    pub fn rtcp_port(&self) -> Port {
        if self.route.multiplexed {
            Port::Rtp
        } else {
            Port::Rtcp
        }
    }

    /// Whether this is where the peer's RTP comes from, or before any has come, where it should.
    pub fn sends_from(&self, address: Endpoint) -> bool {
        address == self.rtp.map_or(self.route.rtp, |source| source.address)
    }

    /// Whether to listen to this RTP packet. If so, its source is the peer from now on.
    pub fn admits_rtp(&mut self, source: Source, now: Millis) -> bool {
        let rank = self.rank(source.address);
        let admitted = (rank == Rank::Exact || !self.is_trailing(source.address, now))
            && match self.rtp {
                Some(current) => source.displaces(current, |address| self.rank(address)),
                None => rank > Rank::Stranger || self.signalled_within(OPEN_TO_STRANGERS, now),
            };
        if admitted {
            self.rtp = Some(source);
            // A displaced stranger must not go on getting our reports.
            self.rtcp = self.rtcp.filter(|rtcp| self.rtcp_rank(rtcp.address) > Rank::Stranger);
        }
        admitted
    }

    /// Whether to read this RTCP packet, which arrived on `port`.
    pub fn admits_rtcp(&mut self, source: Source, port: Port, now: Millis) -> bool {
        let rank = self.rtcp_rank(source.address);
        if rank == Rank::Stranger || (rank < Rank::Exact && self.is_trailing(source.address, now)) {
            return false;
        }
        // A NAT lets our reports in only from the port that the peer sent to.
        if port != self.rtcp_port() {
            return true;
        }
        let admitted =
            self.rtcp.is_none_or(|current| source.displaces(current, |address| self.rtcp_rank(address)));
        if admitted {
            self.rtcp = Some(source);
        }
        admitted
    }

    fn destination(&self, source: Option<Source>, signalled: Endpoint) -> Option<Endpoint> {
        let address = source.filter(|_| self.route.latch).map_or(signalled, |source| source.address);
        (!self.unaddressed && address.is_specified()).then_some(address)
    }

    fn rank(&self, address: Endpoint) -> Rank {
        if address == self.route.rtp {
            Rank::Exact
        } else if address.ip == self.route.rtp.ip || Some(address.ip) == self.route.signalling_ip {
            Rank::KnownIp
        } else {
            Rank::Stranger
        }
    }

    /// RTCP alone makes nobody the peer, but whoever sends the RTP may report.
    fn rtcp_rank(&self, address: Endpoint) -> Rank {
        let signalled = if self.route.multiplexed { self.route.rtp } else { self.route.rtcp };
        if address == signalled {
            Rank::Exact
        } else if address.ip == signalled.ip || self.rtp.is_some_and(|rtp| rtp.address.ip == address.ip) {
            Rank::KnownIp
        } else {
            self.rank(address).min(Rank::KnownIp)
        }
    }

    fn is_trailing(&self, address: Endpoint, now: Millis) -> bool {
        self.signalled_within(TRAILING, now) && self.former.contains(&Some(address))
    }

    fn signalled_within(&self, span: Millis, now: Millis) -> bool {
        self.signalled_at.is_some_and(|time| now < time + span)
    }
}
