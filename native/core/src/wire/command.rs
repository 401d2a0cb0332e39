//! A command is its code, the channel, clip or tape that it concerns, and its arguments.

use crate::dtmf::Key;
use crate::endpoint::{ip_from_words, Endpoint};
use crate::g711::Law;
use crate::hearing::Listening;
use crate::inbound::Formats;
use crate::mixing::{Feed, Patch};
use crate::outbound::Origin;
use crate::peer::Route;
use crate::playout::Sound;
use crate::srtp::{Keying, MasterKey, FULL_TAG, SHORT_TAG};
use crate::tape::Track;
use crate::tone::Tone;
use crate::watchdog::Watch;

/// A command that is cut short, unknown, or names something that does not exist.
#[derive(Debug, PartialEq, Eq)]
pub struct BadCommand;

/// An order to the engine.
pub enum Command {
    Open(u32, Origin),
    Close(u32),
    Channel(u32, Action),
    UnloadClip(u32),
    NewTape { id: u32, seconds: u32 },
    SealTape(u32),
    DropTape(u32),
    Census,
}

/// An order to one channel.
pub enum Action {
    Connect(Agreement),
    Play { id: u32, source: Source, barge_in: bool },
    Stop,
    SignalKey(Key),
    Listen(Listening),
    Patch(Patch),
    Watch(Option<Watch>),
    UseSockets { second_pair: bool },
    Record { tape: u32, track: Option<Track> },
    Monitor { hushed: bool },
    Drain(bool),
    Pour { round: u32, codes: Vec<u8> },
}

/// The outcome of an offer and its answer.
pub struct Agreement {
    pub route: Route,
    pub formats: Formats,
    pub sending: bool,
    pub keying: Option<Keying>,
}

/// Where a played sound comes from.
pub enum Source {
    Clip(u32),
    Tape { id: u32, back: u32, speed: u32 },
    Generated(Sound),
}

impl Command {
    /// Takes one command off the front of `words`.
    pub fn read(words: &mut &[u32]) -> Result<Self, BadCommand> {
        let [code, subject] = take(words)?;
        Ok(match code {
            0 => {
                let [ssrc, sequence, timestamp, cname @ ..] = take::<6>(words)?;
                Self::Open(subject, Origin { ssrc, cname, sequence: sequence as u16, timestamp })
            }
            1 => Self::Close(subject),
            2 => Self::UnloadClip(subject),
            3 => Self::Census,
            13 => Self::NewTape { id: subject, seconds: take::<1>(words)?[0] },
            14 => Self::SealTape(subject),
            15 => Self::DropTape(subject),
            _ => Self::Channel(subject, read_action(code, words)?),
        })
    }
}

fn read_action(code: u32, words: &mut &[u32]) -> Result<Action, BadCommand> {
    Ok(match code {
        4 => Action::Connect(read_agreement(words)?),
        5 => {
            let [id, barge_in] = take(words)?;
            Action::Play { id, source: read_source(words)?, barge_in: barge_in != 0 }
        }
        6 => Action::Stop,
        7 => Action::SignalKey(read_key(words)?),
        8 => {
            let [tap, pre_roll, mute_keys, speech, speech_barges_in, signals] =
                take(words)?.map(|word| word != 0);
            Action::Listen(Listening { tap, pre_roll, mute_keys, speech, speech_barges_in, signals })
        }
        9 => Action::Patch(read_patch(words)?),
        10 => {
            let [watches, id, limit] = take(words)?;
            Action::Watch((watches != 0).then_some(Watch { id, limit: limit.into() }))
        }
        11 => Action::UseSockets { second_pair: take(words)? != [0] },
        12 => {
            let [tape, track] = take(words)?;
            Action::Record { tape, track: [Track::Packets, Track::Hearing].get(track as usize).copied() }
        }
        16 => Action::Monitor { hushed: take(words)? != [0] },
        17 => Action::Drain(take(words)? != [0]),
        18 => Action::Pour { round: take::<1>(words)?[0], codes: read_bytes(words)? },
        _ => return Err(BadCommand),
    })
}

/// Their count, and then four a word, as a `Uint8Array` over the words shows them.
fn read_bytes(words: &mut &[u32]) -> Result<Vec<u8>, BadCommand> {
    let count = take::<1>(words)?[0] as usize;
    let (packed, rest) = words.split_at_checked(count.div_ceil(4)).ok_or(BadCommand)?;
    *words = rest;
    Ok(packed.iter().flat_map(|word| word.to_ne_bytes()).take(count).collect())
}

fn read_patch(words: &mut &[u32]) -> Result<Patch, BadCommand> {
    let [player, takes_keys, hears, bus, feeds] = take(words)?;
    let feeds = (0..feeds).map(|_| take(words).map(|[bus, relays]| Feed { bus, relays_keys: relays != 0 }));
    Ok(Patch {
        player: player != 0,
        takes_keys: takes_keys != 0,
        hears: (hears != 0).then_some(bus),
        feeds: feeds.collect::<Result<_, _>>()?,
    })
}

fn read_agreement(words: &mut &[u32]) -> Result<Agreement, BadCommand> {
    let route = read_route(words)?;
    let [law, audio, event, other_event, sending] = take(words)?;
    let formats = Formats {
        law: Law::from_flag(law != 0),
        audio: payload_type(audio).ok_or(BadCommand)?,
        event: payload_type(event),
        other_event: payload_type(other_event),
    };
    Ok(Agreement { route, formats, sending: sending != 0, keying: read_keying(words)? })
}

/// A signalling address of all zeros means "none".
fn read_route(words: &mut &[u32]) -> Result<Route, BadCommand> {
    let (rtp, rtcp) = (read_endpoint(words)?, read_endpoint(words)?);
    let signalling_ip = Some(take(words)?).filter(|&ip| ip != [0; 4]).map(ip_from_words);
    let [multiplexed, latch] = take(words)?.map(|word| word != 0);
    Ok(Route { rtp, rtcp, signalling_ip, multiplexed, latch })
}

/// A suite, or 0 for plain RTP. After a suite come the length of the peer's MKI and both keys.
fn read_keying(words: &mut &[u32]) -> Result<Option<Keying>, BadCommand> {
    let tag_bytes = match take(words)? {
        [0] => return Ok(None),
        [1] => FULL_TAG,
        [2] => SHORT_TAG,
        _ => return Err(BadCommand),
    };
    let [mki] = take(words)?;
    let remote_mki_bytes = u8::try_from(mki).map_err(|_| BadCommand)?.into();
    let (local, remote) = (read_master_key(words)?, read_master_key(words)?);
    Ok(Some(Keying { local, remote, tag_bytes, remote_mki_bytes }))
}

/// A byte a word.
fn read_master_key(words: &mut &[u32]) -> Result<MasterKey, BadCommand> {
    Ok(take(words)?.map(|word| word as u8))
}

/// A kind, a length in samples (for a clip or a tape, its number), and that kind's arguments.
fn read_source(words: &mut &[u32]) -> Result<Source, BadCommand> {
    let [kind, length] = take(words)?;
    Ok(Source::Generated(match kind {
        0 => return Ok(Source::Clip(length)),
        1 => Sound::Silence(length as usize),
        2 => {
            let [low, high, attenuation] = take(words)?;
            Sound::Tone(Tone::new([low, high], -(attenuation as f32)), length as usize)
        }
        3 => Sound::key(read_key(words)?, length as usize),
        4 => Sound::Event(read_key(words)?, u16::try_from(length).unwrap_or(u16::MAX)),
        5 => return take(words).map(|[back, speed]| Source::Tape { id: length, back, speed }),
        _ => return Err(BadCommand),
    }))
}

fn read_endpoint(words: &mut &[u32]) -> Result<Endpoint, BadCommand> {
    let [a, b, c, d, port] = take(words)?;
    Ok(Endpoint::from_words([a, b, c, d], port as u16))
}

fn read_key(words: &mut &[u32]) -> Result<Key, BadCommand> {
    let [code] = take(words)?;
    u8::try_from(code).ok().and_then(Key::from_code).ok_or(BadCommand)
}

/// Anything outside seven bits means "none".
fn payload_type(word: u32) -> Option<u8> {
    (word < 128).then_some(word as u8)
}

fn take<const N: usize>(words: &mut &[u32]) -> Result<[u32; N], BadCommand> {
    let (taken, rest) = words.split_first_chunk().ok_or(BadCommand)?;
    *words = rest;
    Ok(*taken)
}
