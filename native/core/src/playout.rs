//! The queue of what a caller is about to hear, and what a key does to it.

use crate::dtmf::Key;
use crate::rtp::telephone_event::TelephoneEvent;
use crate::tape::Head;
use crate::tone::Tone;
use crate::{Frame, FRAME};
use std::collections::VecDeque;
use std::sync::Arc;

/// How often the last packet of an event is sent (RFC 4733 §2.5.1.4).
const END_PACKETS: usize = 3;
/// The level of each tone of a key that we send.
const KEY_DBM0: f32 = -10.0;

/// Samples that a tape must have in hand before it plays, or plays on after it has run dry.
const TAPE_MARGIN: usize = 2 * FRAME;

/// Prompt audio, shared by every call that plays it.
pub type Clip = Arc<[i16]>;

/// Something to send. Lengths are in samples.
#[derive(Clone, Debug)]
pub enum Sound {
    Clip(Clip),
    /// With no length, this is a mark.
    Silence(usize),
    Tone(Tone, usize),
    /// A key sent as telephone events, in place of audio.
    Event(Key, u16),
    /// It lasts until the tape is sealed and played out.
    Tape(Head),
}

/// One entry of the queue.
#[derive(Clone, Debug)]
pub struct Item {
    /// The controller's name for it, given back when it finishes.
    pub id: u32,
    pub sound: Sound,
    pub barge_in: bool,
}

/// What a key, or speech, did to the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing was playing.
    None,
    /// It cut short the item with this id, and dropped all behind it.
    BargedIn(u32),
    /// What was playing does not allow barge-in, so the key does not count.
    Discarded,
}

/// The content of the next packet.
#[derive(Debug, PartialEq, Eq)]
pub enum Output {
    /// The frame was filled.
    Audio,
    /// An event that began this many samples ago.
    Event(TelephoneEvent, u32),
}

/// Plays items back to back, to the sample.
#[derive(Default)]
pub struct Playout {
    queue: VecDeque<Item>,
    /// Samples of the first item that have been sent.
    offset: usize,
    /// After a barge-in, items that were already on their way are dropped until [`Self::clear`].
    interrupted: bool,
    /// Whether the last sample came from a tape.
    rolling: bool,
}

impl Sound {
    /// A key's two tones, this many samples long.
    pub fn key(key: Key, length: usize) -> Self {
        Sound::Tone(Tone::new(key.hertz(), KEY_DBM0), length)
    }

    fn length(&self) -> usize {
        match self {
            Sound::Clip(clip) => clip.len(),
            Sound::Silence(length) | Sound::Tone(_, length) => *length,
            Sound::Tape(_) => usize::MAX,
            Sound::Event(_, length) => {
                (usize::from(*length).div_ceil(FRAME).max(2) + END_PACKETS - 1) * FRAME
            }
        }
    }
}

impl Playout {
    /// Adds an item at the back.
    pub fn push(&mut self, item: Item) {
        if !self.interrupted {
            self.queue.push_back(item);
        }
    }

    /// Items that have not finished.
    pub fn waiting(&self) -> usize {
        self.queue.len()
    }

    /// Drops everything, and takes new items again.
    pub fn clear(&mut self) {
        self.queue.clear();
        self.offset = 0;
        self.interrupted = false;
        self.rolling = false;
    }

    /// Frames to send ahead of their time, for a tape that is catching up.
    pub fn backlog(&self) -> usize {
        match self.queue.front() {
            Some(Item { sound: Sound::Tape(head), .. }) => head.backlog(),
            _ => 0,
        }
    }

    /// Applies a key press, or the start of speech.
    pub fn interrupt(&mut self) -> Effect {
        match self.queue.iter().find(|item| item.sound.length() > 0) {
            None => Effect::None,
            Some(item) if !item.barge_in => Effect::Discarded,
            Some(&Item { id, .. }) => {
                self.clear();
                self.interrupted = true;
                Effect::BargedIn(id)
            }
        }
    }

    /// Advances by one frame, and calls `on_finished` for each item that ends in it.
    pub fn next(&mut self, frame: &mut Frame, mut on_finished: impl FnMut(u32)) -> Output {
        let mut output = Output::Audio;
        let mut filled = 0;
        while let Some(item) = self.queue.front_mut() {
            let mut length = item.sound.length();
            let mut count = (length - self.offset).min(FRAME - filled);
            let part = &mut frame[filled..filled + count];
            match &mut item.sound {
                Sound::Clip(clip) => part.copy_from_slice(&clip[self.offset..][..count]),
                Sound::Silence(_) => part.fill(0),
                Sound::Tone(tone, _) => tone.render(self.offset, part),
                // An event takes whole packets, so it waits for the next one.
                Sound::Event(..) if filled > 0 => break,
                Sound::Event(key, _) => output = event_at(*key, self.offset, length),
                Sound::Tape(head) => {
                    let (read, ended) = head.read(part, if self.rolling { 0 } else { TAPE_MARGIN });
                    self.rolling = read > 0 || (self.rolling && (ended || count == 0));
                    // The head keeps its own place.
                    (self.offset, count, length) = (0, read, read + usize::from(!ended));
                }
            }
            filled += count;
            self.offset += count;
            if self.offset < length {
                break;
            }
            on_finished(item.id);
            self.queue.pop_front();
            self.offset = 0;
        }
        self.rolling &= filled == FRAME;
        frame[filled..].fill(0);
        output
    }
}

fn event_at(key: Key, offset: usize, length: usize) -> Output {
    let held = length - (END_PACKETS - 1) * FRAME;
    let duration = (offset + FRAME).min(held);
    let event =
        TelephoneEvent { key, end: duration == held, duration: u16::try_from(duration).unwrap_or(u16::MAX) };
    Output::Event(event, offset as u32)
}
