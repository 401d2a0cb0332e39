#[path = "support/call.rs"]
mod call;
mod support;

use call::{connect, open, peer};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use support::random_numbers;
use tipring_core::g711::Law;
use tipring_core::rtp::Header;
use tipring_core::srtp::{Keying, MasterKey, Session, FULL_TAG};
use tipring_core::tone::Tone;
use tipring_core::{Engine, FRAME};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: it only passes each call on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        System.alloc(layout)
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        System.dealloc(pointer, layout)
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const KEY: MasterKey = [9; 30];
/// The RTP sockets of the two channels. Each has RTCP on the next.
const PLAIN: u32 = 0;
const SECURE: u32 = 4;

/// Two parties of a conference, recorded, with a prompt playing and every use of their audio on.
/// The second has SRTP.
fn busy_engine() -> Engine {
    let mut engine = Engine::default();
    engine.load_clip(0, vec![500; 400_000].into());
    let srtp = [[1, 0].as_slice(), &KEY.map(u32::from), &KEY.map(u32::from)].concat();
    for (id, keying) in [(0, &[0][..]), (1, &srtp)] {
        let (listen, join, play) =
            ([8, id, id, 1, 1, 1, 1, 1], [9, id, 0, 1, 1, 0, 1, 0, 1], [5, id, 0, 0, 0, 0]);
        engine.submit(&[&open(id)[..], &connect(id, keying), &listen, &join, &play].concat(), 0).unwrap();
        engine.submit(&[16, id, 0], 0).unwrap();
    }
    engine
}

#[test]
fn no_frame_allocates() {
    let mut engine = busy_engine();
    let mut far_end =
        Session::new(&Keying { local: KEY, remote: KEY, tag_bytes: FULL_TAG, remote_mki_bytes: 0 }).sender;
    let mut reports = 0;
    let mut random = random_numbers(1);
    let (mut after_warming_up, mut event_words) = (0, 0);
    for index in 0..2000u32 {
        // A key, a beep, noise and silence in turn, with some packets lost.
        let mut frame = [0; FRAME];
        match index / 25 % 4 {
            0 => Tone::new([770, 1336], -10.0).render(index as usize * FRAME, &mut frame),
            1 => Tone::new([1100, 0], -10.0).render(index as usize * FRAME, &mut frame),
            2 => frame.fill_with(|| random() as i16 >> 3),
            _ => {}
        }
        let mut datagram = [0; 12 + FRAME];
        let header = Header { sequence: index as u16, timestamp: index * 160, ..Header::default() };
        datagram[..12].copy_from_slice(&header.to_bytes());
        Law::Mu.encode(&frame, &mut datagram[12..]);
        let now = u64::from(index) * 20;
        if index % 17 != 0 {
            engine.receive(PLAIN, peer(), &datagram, now);
            engine.receive(SECURE, peer(), far_end.protect_rtp(&datagram), now);
        }
        if index % 100 == 0 {
            let report = [0x80, 201, 0, 1, 0, 0, 0, 0];
            engine.receive(PLAIN + 1, peer(), &report, now);
            engine.receive(SECURE + 1, peer(), far_end.protect_rtcp(&report), now);
        }
        engine.advance(now + 19, |socket, _, _| reports += socket % 2);
        event_words += engine.events().len();
        engine.clear_events();
        if index == 200 {
            after_warming_up = ALLOCATIONS.get();
        }
    }
    assert!(after_warming_up > 0 && event_words > 2000 * FRAME / 2 && reports >= 10);
    assert_eq!(ALLOCATIONS.get(), after_warming_up);
    engine.submit(&[3, 0], 0).unwrap();
    assert!(engine.events().ends_with(&[0, 0]), "the census shows no packet as dropped");
}
