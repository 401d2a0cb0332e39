//! A command is its code, the channel or clip that it concerns, and its arguments.

use crate::dtmf::Key;
use crate::g711::Law;
use crate::hearing::Listening;
use crate::inbound::Formats;
use crate::outbound::Origin;
use crate::peer::Endpoint;
use crate::playout::Sound;
use crate::tone::Tone;

/// The level of each tone of a key that we send.
const KEY_DBM0: f32 = -10.0;

/// A command that is cut short, unknown, or names something that does not exist.
#[derive(Debug, PartialEq, Eq)]
pub struct BadCommand;

/// An order to the engine.
pub enum Command {
    Open(u32, Origin),
    Close(u32),
    Channel(u32, Action),
    UnloadClip(u32),
    Census,
}

/// An order to one channel.
pub enum Action {
    Connect { remote: Endpoint, formats: Formats, sending: bool },
    Play { id: u32, source: Source, barge_in: bool },
    Stop,
    SignalKey(Key),
    Listen(Listening),
    Join(Option<u32>),
}

/// Where a played sound comes from.
pub enum Source {
    Clip(u32),
    Generated(Sound),
}

impl Command {
    /// Takes one command off the front of `words`.
    pub fn read(words: &mut &[u32]) -> Result<Self, BadCommand> {
        let [code, subject] = take(words)?;
        Ok(match code {
            0 => {
                let [ssrc, sequence, timestamp] = take(words)?;
                Self::Open(subject, Origin { ssrc, sequence: sequence as u16, timestamp })
            }
            1 => Self::Close(subject),
            2 => Self::UnloadClip(subject),
            3 => Self::Census,
            _ => Self::Channel(subject, read_action(code, words)?),
        })
    }
}

fn read_action(code: u32, words: &mut &[u32]) -> Result<Action, BadCommand> {
    Ok(match code {
        4 => {
            let remote = read_endpoint(words)?;
            let [law, audio, event, other_event, sending] = take(words)?;
            let formats = Formats {
                law: Law::from_flag(law != 0),
                audio: payload_type(audio).ok_or(BadCommand)?,
                event: payload_type(event),
                other_event: payload_type(other_event),
            };
            Action::Connect { remote, formats, sending: sending != 0 }
        }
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
        9 => {
            let [joins, conference] = take(words)?;
            Action::Join((joins != 0).then_some(conference))
        }
        _ => return Err(BadCommand),
    })
}

/// A kind, a length in samples (for a clip, its number), and that kind's arguments.
fn read_source(words: &mut &[u32]) -> Result<Source, BadCommand> {
    let [kind, length] = take(words)?;
    Ok(Source::Generated(match kind {
        0 => return Ok(Source::Clip(length)),
        1 => Sound::Silence(length as usize),
        2 => {
            let [low, high, attenuation] = take(words)?;
            Sound::Tone(Tone::new([low, high], -(attenuation as f32)), length as usize)
        }
        3 => Sound::Tone(Tone::new(read_key(words)?.hertz(), KEY_DBM0), length as usize),
        4 => Sound::Event(read_key(words)?, u16::try_from(length).unwrap_or(u16::MAX)),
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
