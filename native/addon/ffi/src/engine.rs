//! The engine.

use crate::Span;
use std::ffi::c_void;
use tipring_core::playout::Clip;
use tipring_core::{Endpoint, Engine, Millis};

type Send = extern "C" fn(context: *mut c_void, socket: u32, to: &Endpoint, datagram: Span<u8>);

#[no_mangle]
extern "C" fn tipring_engine_new() -> Box<Engine> {
    Box::default()
}

#[no_mangle]
extern "C" fn tipring_engine_free(_engine: Box<Engine>) {}

#[no_mangle]
extern "C" fn tipring_clip_new(samples: Span<i16>) -> Box<Clip> {
    Box::new(samples.items().into())
}

#[no_mangle]
extern "C" fn tipring_clip_free(_clip: Box<Clip>) {}

#[no_mangle]
extern "C" fn tipring_engine_load_clip(engine: &mut Engine, id: u32, clip: &Clip) {
    engine.load_clip(id, clip.clone());
}

#[no_mangle]
extern "C" fn tipring_engine_submit(engine: &mut Engine, commands: Span<u32>, now: Millis) -> bool {
    engine.submit(commands.items(), now).is_ok()
}

#[no_mangle]
extern "C" fn tipring_engine_receive(
    engine: &mut Engine,
    socket: u32,
    from: &Endpoint,
    datagram: Span<u8>,
    arrived: Millis,
    now: Millis,
) {
    engine.receive_since(socket, *from, datagram.items(), arrived, now);
}

#[no_mangle]
extern "C" fn tipring_engine_due_sockets(engine: &mut Engine, now: Millis) -> Span<u32> {
    Span::of(engine.due_sockets(now))
}

#[no_mangle]
extern "C" fn tipring_engine_has_news(engine: &Engine) -> bool {
    engine.has_news()
}

#[no_mangle]
extern "C" fn tipring_engine_advance(
    engine: &mut Engine,
    now: Millis,
    send: Send,
    context: *mut c_void,
) -> Millis {
    engine.advance(now, |socket, to, datagram| send(context, socket, &to, Span::of(datagram))).unwrap_or(0)
}

#[no_mangle]
extern "C" fn tipring_engine_events(engine: &Engine) -> Span<u32> {
    Span::of(engine.events())
}

#[no_mangle]
extern "C" fn tipring_engine_clear_events(engine: &mut Engine) {
    engine.clear_events();
}
