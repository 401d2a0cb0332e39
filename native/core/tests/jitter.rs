use tipring_core::hearing::JitterBuffer;
use tipring_core::{level, FRAME};

/// Packet `index` is a steady level of its own, so the output shows which was played when.
fn packet(index: usize) -> [i16; FRAME] {
    [1000 + 8 * index as i16; FRAME]
}

/// Plays `count` packets that each arrive `delay` frames late, or never. Gives those that were heard.
fn heard(count: usize, delay: impl Fn(usize) -> Option<usize>) -> (Vec<usize>, usize) {
    let mut buffer = JitterBuffer::default();
    let (mut output, mut last_depth) = (Vec::new(), 0);
    for tick in 0..count + 20 {
        for index in (0..count).filter(|&index| delay(index).is_some_and(|late| index + late == tick)) {
            buffer.insert((index * FRAME) as i64, &packet(index));
        }
        output.extend(buffer.pull());
        last_depth = if tick < count { buffer.depth() } else { last_depth };
    }
    let runs = output.chunk_by(|a, b| a == b).filter(|run| run.len() >= 100 && run[0] >= 1000);
    (runs.map(|run| (run[0] as usize - 1000) / 8).collect(), last_depth)
}

#[test]
fn a_clean_stream_comes_out_whole_with_ten_milliseconds_in_hand() {
    assert_eq!(heard(300, |_| Some(0)), ((0..300).collect(), 80));
}

#[test]
fn a_burst_after_a_stall_loses_nothing() {
    let (played, _) = heard(50, |index| Some(if (10..15).contains(&index) { 15 - index } else { 0 }));
    assert_eq!(played, (0..50).collect::<Vec<_>>());
}

#[test]
fn after_one_reordered_packet_the_next_ones_are_waited_for() {
    let (played, _) = heard(90, |index| Some(if index % 10 == 5 { 2 } else { 0 }));
    assert_eq!(played, (0..90).filter(|&index| index != 5).collect::<Vec<_>>());
}

#[test]
fn the_delay_shrinks_again_once_the_network_calms() {
    let stall = |index| Some(if (10..15).contains(&index) { 15 - index } else { 0 });
    assert!(heard(50, stall).1 >= 4 * FRAME);
    assert!(heard(400, stall).1 < 2 * FRAME);
}

#[test]
fn a_repeated_packet_adds_no_delay() {
    let mut buffer = JitterBuffer::default();
    for index in 0..20usize {
        for copy in [index, index.saturating_sub(4)] {
            buffer.insert((copy * FRAME) as i64, &packet(copy));
        }
        buffer.pull();
    }
    assert_eq!(buffer.depth(), 80);
}

#[test]
fn a_lost_packet_is_filled_with_the_tone_and_a_long_loss_fades() {
    let tone = |at: usize| (8000.0 * (at as f32 * std::f32::consts::TAU / 57.0).sin()) as i16;
    let mut buffer = JitterBuffer::default();
    let mut output = Vec::new();
    for index in 0..30 {
        if index != 10 && index < 20 {
            buffer.insert(
                (index * FRAME) as i64,
                &std::array::from_fn::<_, FRAME, _>(|at| tone(index * FRAME + at)),
            );
        }
        output.extend(buffer.pull());
    }
    let played = &output[80..];
    let error: Vec<i16> = (1600..1760).map(|at| played[at] - tone(at)).collect();
    assert!(level::power(&error) < level::power(&played[1440..1600]) / 100.0);
    assert!(played[24 * FRAME..].iter().all(|&sample| sample == 0));
}
