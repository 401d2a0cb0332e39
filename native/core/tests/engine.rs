#[path = "support/call.rs"]
mod call;
mod support;

use call::{connect, open, peer};
use support::random_numbers;
use tipring_core::rtp::{Header, Packet};
use tipring_core::{Engine, Millis};

const LISTEN: [u32; 8] = [8, 0, 1, 1, 1, 1, 1, 1];

fn connected() -> Engine {
    let mut engine = Engine::default();
    engine.submit(&[&open(0)[..], &connect(0, &[0])].concat(), 0).unwrap();
    engine
}

fn sent_by(engine: &mut Engine, now: Millis) -> Vec<Header> {
    let mut headers = Vec::new();
    engine.advance(now, |_, to, datagram| {
        if to == peer() {
            headers.push(Packet::parse(datagram).unwrap().header);
        }
    });
    headers
}

#[test]
fn a_packet_leaves_every_twenty_milliseconds() {
    let mut engine = connected();
    let times: Vec<Millis> = (0..100).filter(|&now| !sent_by(&mut engine, now).is_empty()).collect();
    assert_eq!(times, [0, 20, 40, 60, 80]);
}

#[test]
fn a_short_stall_is_caught_up_and_a_long_one_is_skipped() {
    let mut engine = connected();
    assert_eq!(sent_by(&mut engine, 100).len(), 6);
    let resumed =
        Header { marker: true, payload_type: 0, sequence: 106, timestamp: 1000 + 8 * 5020, ssrc: 7 };
    assert_eq!(sent_by(&mut engine, 5020), [resumed]);
}

#[test]
fn a_bad_command_is_refused() {
    for words in [
        &open(0)[..],
        &open(0)[..3],
        &connect(0, &[3]),
        &connect(0, &[1, 0]),
        &[99, 0],
        &[6, 5],
        &[5, 0, 1, 0, 0, 42],
        &[7, 0, 16],
    ] {
        assert!(connected().submit(words, 0).is_err(), "{words:?}");
    }
}

#[test]
fn events_that_nobody_takes_stay_within_a_bound() {
    let mut engine = connected();
    engine.submit(&LISTEN, 0).unwrap();
    for now in (0..1_200_000).step_by(100) {
        sent_by(&mut engine, now);
    }
    assert!((2_000_000..2_200_000).contains(&engine.events().len()));
}

#[test]
fn no_packet_stops_the_stream() {
    let mut engine = connected();
    engine.submit(&LISTEN, 0).unwrap();
    let mut random = random_numbers(1);
    let (mut header, mut sent) = (Header::default(), 0);
    for now in 0..200_000 {
        // Mostly near the last header, since that is where the logic is.
        let spread = [0, 400, 10_000, u32::MAX][random() as usize % 4];
        header.timestamp = header.timestamp.wrapping_add(random() & spread).wrapping_sub(spread / 4);
        header.sequence = header.sequence.wrapping_add(random() as u16 % 5).wrapping_sub(1);
        header.payload_type = [0, 8, 101][random() as usize % 3];
        header.ssrc = random() % 50 / 49;
        let mut datagram = header.to_bytes().to_vec();
        datagram[0] |= if random() % 10 == 0 { random() as u8 } else { 0 };
        datagram.extend((0..random() % [5, 200, 1700][random() as usize % 3]).map(|_| random() as u8));
        engine.receive(0, peer(), &datagram, now);
        sent += sent_by(&mut engine, now).len();
        engine.clear_events();
    }
    assert_eq!(sent, 10_000);
}
