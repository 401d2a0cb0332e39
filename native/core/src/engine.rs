//! All channels of one host, on one clock.

use crate::channel::Channel;
use crate::endpoint::Endpoint;
use crate::mixing::{Buses, Patch};
use crate::playout::{Clip, Item, Sound};
use crate::rtp::Unusable;
use crate::socket::Socket;
use crate::tape::Tape;
use crate::transport::Arrival;
use crate::wire::{Action, BadCommand, Census, Command, Event, Outbox, Source};
use crate::Millis;
use std::collections::HashMap;

/// Channels take turns, a quarter of them every 5 ms, so that packets do not leave in one burst.
const TURNS: usize = 4;
const TURN: Millis = 5;
const FRAME_TIME: Millis = TURN * TURNS as Millis;
/// After a longer stall the missed frames are not sent, since no jitter buffer would take them.
const MAX_CATCH_UP: Millis = 200;
/// Channel numbers index a table, so they have a limit.
const MAX_CHANNELS: u32 = 1 << 16;

/// The core as a host sees it.
#[derive(Default)]
pub struct Engine {
    channels: Vec<Option<Box<Channel>>>,
    clips: HashMap<u32, Clip>,
    tapes: HashMap<u32, Tape>,
    buses: Buses,
    /// The channels that run on each turn.
    turns: [Vec<u32>; TURNS],
    /// By channel. They are kept here so that listing them loads no channel.
    rtp_sockets: Vec<u32>,
    due: Vec<u32>,
    next_turn: Millis,
    open_channels: u32,
    malformed_packets: u32,
    ignored_packets: u32,
    outbox: Outbox,
    /// Holds the packet that is being decrypted.
    scratch: Vec<u8>,
}

impl Engine {
    /// Makes audio available to play commands, until a command unloads it.
    pub fn load_clip(&mut self, id: u32, clip: Clip) {
        self.clips.insert(id, clip);
    }

    /// Carries out a batch of commands. An error means that the controller has a bug.
    pub fn submit(&mut self, mut words: &[u32], now: Millis) -> Result<(), BadCommand> {
        while !words.is_empty() {
            match Command::read(&mut words)? {
                Command::Open(id, origin) => self.open(id, Channel::new(id, origin), now)?,
                Command::Close(id) => self.close(id),
                Command::Channel(id, action) => self.act(id, action, now)?,
                Command::UnloadClip(id) => drop(self.clips.remove(&id)),
                Command::NewTape { id, seconds } => drop(self.tapes.insert(id, Tape::new(seconds))),
                Command::SealTape(id) => self.tapes.get(&id).ok_or(BadCommand)?.seal(),
                Command::DropTape(id) => self.tapes.remove(&id).ok_or(BadCommand)?.erase(),
                Command::Census => self.outbox.push(0, Event::Census(self.census())),
            }
        }
        Ok(())
    }

    /// Takes a datagram that arrived on the socket with this number.
    pub fn receive(&mut self, socket: u32, from: Endpoint, datagram: &[u8], now: Millis) {
        self.receive_since(socket, from, datagram, now, now);
    }

    /// The same for one that has waited since `arrived`, which then does not count as jitter.
    pub fn receive_since(
        &mut self,
        socket: u32,
        from: Endpoint,
        datagram: &[u8],
        arrived: Millis,
        now: Millis,
    ) {
        let Socket { channel, port, .. } = Socket::from_number(socket);
        let Some(Some(channel)) = self.channels.get_mut(channel as usize) else { return };
        let arrival = Arrival { port, from, datagram, arrived, now };
        let counter = match channel.receive(arrival, &mut self.scratch, &mut self.buses, &mut self.outbox) {
            Ok(()) => return,
            Err(Unusable::Malformed) => &mut self.malformed_packets,
            Err(Unusable::Ignored) => &mut self.ignored_packets,
        };
        *counter = counter.saturating_add(1);
    }

    /// The RTP sockets of the channels that `advance` would run. Only then does it matter what they have received.
    pub fn due_sockets(&mut self, now: Millis) -> &[u32] {
        self.due.clear();
        for time in (self.next_turn..=now).step_by(TURN as usize).take(TURNS) {
            self.due.extend(self.turns[turn_at(time)].iter().map(|&id| self.rtp_sockets[id as usize]));
        }
        &self.due
    }

    /// Sends all that is due, each from a socket's number. Gives the time to call again, or `None`
    /// with no channel open.
    pub fn advance(&mut self, now: Millis, mut send: impl FnMut(u32, Endpoint, &[u8])) -> Option<Millis> {
        if self.open_channels == 0 {
            return None;
        }
        if now > self.next_turn + MAX_CATCH_UP {
            let frames = (now - self.next_turn) / FRAME_TIME;
            self.next_turn += frames * FRAME_TIME;
            self.channels
                .iter_mut()
                .flatten()
                .for_each(|channel| channel.skip(frames as u32, &mut self.outbox));
        }
        while self.next_turn <= now {
            let turn = turn_at(self.next_turn);
            // All hear before any speaks, so that a bridge passes audio on within one turn.
            for &id in &self.turns[turn] {
                if let Some(channel) = &mut self.channels[id as usize] {
                    channel.hear(now, &mut self.buses, &mut self.outbox);
                }
            }
            for &id in &self.turns[turn] {
                if let Some(channel) = &mut self.channels[id as usize] {
                    channel.speak(now, &mut self.buses, &mut self.outbox, &mut send);
                }
            }
            self.next_turn += TURN;
        }
        Some(self.next_turn)
    }

    /// Events that the host has yet to pass on.
    pub fn events(&self) -> &[u32] {
        self.outbox.words()
    }

    /// Whether any of them cannot wait, as figures of quality can.
    pub fn has_news(&self) -> bool {
        self.outbox.has_news()
    }

    /// Forgets the events, once they are passed on.
    pub fn clear_events(&mut self) {
        self.outbox.clear();
    }

    fn open(&mut self, id: u32, channel: Channel, now: Millis) -> Result<(), BadCommand> {
        if id >= MAX_CHANNELS || matches!(self.channels.get(id as usize), Some(Some(_))) {
            return Err(BadCommand);
        }
        if self.open_channels == 0 {
            self.next_turn = now;
        }
        self.channels.resize_with(self.channels.len().max(id as usize + 1), || None);
        self.rtp_sockets.resize(self.channels.len(), 0);
        self.rtp_sockets[id as usize] = channel.transport.rtp_socket();
        self.channels[id as usize] = Some(Box::new(channel));
        self.turns[id as usize % TURNS].push(id);
        self.open_channels += 1;
        Ok(())
    }

    fn close(&mut self, id: u32) {
        if let Some(mut channel) = self.channels.get_mut(id as usize).and_then(Option::take) {
            channel.repatch(Patch::default(), &mut self.buses, leave_turn(&mut self.turns, id));
            self.open_channels -= 1;
            channel.close(&mut self.outbox);
        }
    }

    fn act(&mut self, id: u32, action: Action, now: Millis) -> Result<(), BadCommand> {
        let Some(Some(channel)) = self.channels.get_mut(id as usize) else { return Err(BadCommand) };
        match action {
            Action::Connect(agreement) => channel.connect(&agreement, now),
            Action::UseSockets { second_pair } => {
                channel.transport.use_sockets(second_pair);
                self.rtp_sockets[id as usize] = channel.transport.rtp_socket();
            }
            Action::Watch(watch) => channel.transport.watch(watch, now),
            Action::Play { id, source, barge_in } => {
                let sound = match source {
                    Source::Clip(clip) => Sound::Clip(self.clips.get(&clip).ok_or(BadCommand)?.clone()),
                    Source::Tape { id, back, speed } => {
                        Sound::Tape(self.tapes.get(&id).ok_or(BadCommand)?.head(back, speed as usize))
                    }
                    Source::Generated(sound) => sound,
                };
                channel.playout.push(Item { id, sound, barge_in });
            }
            Action::Record { tape, track } => {
                channel.record(self.tapes.get(&tape).ok_or(BadCommand)?.clone(), track)
            }
            Action::Monitor { hushed } => channel.monitor(hushed),
            Action::Drain(on) => channel.drain(on),
            Action::Pour { round, codes } => channel.pour(round, &codes, now),
            Action::Stop => channel.playout.clear(),
            Action::SignalKey(key) => channel.signal_key(key, now, &mut self.buses, &mut self.outbox),
            Action::Patch(patch) => {
                let turn = channel.repatch(patch, &mut self.buses, leave_turn(&mut self.turns, id));
                self.turns[turn].push(id);
            }
            Action::Listen(listening) => channel.listen(listening),
        }
        Ok(())
    }

    fn census(&self) -> Census {
        Census {
            channels: self.open_channels,
            clips: (self.clips.len() + self.tapes.len()) as u32,
            clip_samples: self.clips.values().map(|clip| clip.len() as u32).fold(0, u32::saturating_add),
            malformed_packets: self.malformed_packets,
            ignored_packets: self.ignored_packets,
        }
    }
}

fn turn_at(time: Millis) -> usize {
    (time / TURN % TURNS as Millis) as usize
}

/// Takes a channel off its turn, and says which that was.
fn leave_turn(turns: &mut [Vec<u32>; TURNS], id: u32) -> usize {
    let turn = turns.iter().position(|ids| ids.contains(&id)).unwrap_or(0);
    turns[turn].retain(|&other| other != id);
    turn
}
