use super::muter::Muter;
use super::speech::SpeechDetector;
use super::{JitterBuffer, Signal, SignalDetector};
use crate::{Frame, FRAME};
use std::collections::VecDeque;

/// Frames kept for a tap that starts late: 500 ms.
const PRE_ROLL: usize = 25;
/// Frames after a key's last packet in which its tones may still sound, through concealment.
const KEY_TAIL: usize = 3;

/// Which uses of the caller's audio are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Listening {
    /// Report the audio itself.
    pub tap: bool,
    /// While there is no tap, keep the latest audio for the next one to start with.
    pub pre_roll: bool,
    /// Keep key tones out of the tap, at the cost of 80 ms.
    pub mute_keys: bool,
    pub speech: bool,
    /// Let the start of speech act on the prompt as a key does.
    pub speech_barges_in: bool,
    /// Report fax tones and beeps.
    pub signals: bool,
}

/// What an ear reports.
pub enum Noticed<'a> {
    Speech(bool),
    Signal(Signal, f32),
    Audio(&'a Frame),
}

/// The caller's frame, for passing on to others.
pub struct Voice {
    /// With no delay, and so with up to 30 ms of a key's tones before the key is known.
    pub prompt: Frame,
    /// With no trace of a key, and 80 ms late. Only where that was asked for.
    pub cleared: Option<Frame>,
    pub key_is_down: bool,
}

/// Listens to one caller, 20 ms at a time. Each part exists only while it is in use.
#[derive(Default)]
pub struct Ear {
    jitter: JitterBuffer,
    tap: bool,
    mutes_tap: bool,
    pre_roll: VecDeque<Frame>,
    keeps_pre_roll: bool,
    muter: Option<Box<Muter>>,
    speech: Option<Box<SpeechDetector>>,
    signals: Option<SignalDetector>,
    /// Frames to come that may hold a key's tones.
    key_frames: usize,
}

fn switch<T: Default>(part: &mut Option<T>, on: bool) {
    *part = on.then(|| part.take().unwrap_or_default());
}

impl Ear {
    /// Parts that stay on keep what they have learnt.
    pub fn listen(&mut self, listening: Listening, clears_voice: bool) {
        self.mutes_tap = listening.mute_keys;
        self.tap = listening.tap;
        self.keeps_pre_roll = listening.pre_roll;
        if listening.pre_roll {
            self.pre_roll.reserve(PRE_ROLL - self.pre_roll.len());
        } else if !listening.tap {
            self.pre_roll = VecDeque::new();
        }
        switch(&mut self.muter, listening.mute_keys || clears_voice);
        switch(&mut self.speech, listening.speech || listening.speech_barges_in);
        switch(&mut self.signals, listening.signals);
    }

    /// Takes audio as it arrives, at its place on the timeline.
    pub fn receive(&mut self, position: i64, samples: &[i16]) {
        self.jitter.insert(position, samples);
    }

    /// Notes that a key is down in what has just arrived.
    pub fn note_key(&mut self) {
        self.key_frames = self.buffered_frames() + KEY_TAIL;
    }

    /// Takes each frame that we send, which may come back as echo.
    pub fn note_sent(&mut self, frame: &Frame) {
        if let Some(speech) = &mut self.speech {
            speech.note_sent(frame);
        }
    }

    /// Advances by one frame.
    pub fn tick(&mut self, mut report: impl FnMut(Noticed)) -> Voice {
        let heard = self.jitter.pull();
        let key_is_down = self.key_frames > 0;
        self.key_frames = self.key_frames.saturating_sub(1);
        // Neither a key nor made-up audio says anything about speech, or about the noise floor.
        let telling = (self.jitter.was_whole() && !key_is_down).then_some(&heard);
        let buffered = self.buffered_frames();
        if let Some(speaking) = self.speech.as_mut().and_then(|speech| speech.push(telling, buffered)) {
            report(Noticed::Speech(speaking));
        }
        if let Some((signal, hertz)) = self.signals.as_mut().and_then(|signals| signals.push(&heard)) {
            report(Noticed::Signal(signal, hertz));
        }
        let prompt = if key_is_down { [0; FRAME] } else { heard };
        let cleared = self.muter.as_mut().map(|muter| muter.push(&heard, key_is_down));
        let passed = cleared.filter(|_| self.mutes_tap).unwrap_or(heard);
        if self.tap {
            self.pre_roll.drain(..).chain([passed]).for_each(|frame| report(Noticed::Audio(&frame)));
        } else if self.keeps_pre_roll {
            if self.pre_roll.len() == PRE_ROLL {
                self.pre_roll.pop_front();
            }
            self.pre_roll.push_back(passed);
        }
        Voice { prompt, cleared, key_is_down }
    }

    fn buffered_frames(&self) -> usize {
        self.jitter.depth().div_ceil(FRAME)
    }
}
