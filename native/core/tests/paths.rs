//! The fastest path of this CPU against the portable one.

mod support;

use support::random_numbers;
use tipring_core::dtmf::bank::{Spectrum, BLOCK};
use tipring_core::dtmf::{Detector, Key, Press};
use tipring_core::g711::Law;
use tipring_core::simd::Path;
use tipring_core::tone::Tone;

fn on_both<T>(work: impl Fn(Path) -> T) -> (T, T) {
    (work(Path::PORTABLE), work(Path::best()))
}

#[test]
fn every_sample_and_every_code_converts_the_same() {
    let samples: Vec<i16> = (i16::MIN..=i16::MAX).collect();
    for (law, skipped) in [Law::Mu, Law::A].into_iter().flat_map(|law| (0..33).map(move |at| (law, at))) {
        let (portable, best) = on_both(|path| {
            let (mut codes, mut decoded) = (vec![0; 65_536 - skipped], vec![0; 65_536 - skipped]);
            path.encode(law, &samples[skipped..], &mut codes);
            path.decode(law, &codes, &mut decoded);
            (codes, decoded)
        });
        assert!(portable == best, "{law:?} from {skipped}");
    }
}

#[test]
fn any_block_has_the_same_spectrum() {
    let mut random = random_numbers(1);
    for round in 0..20_000 {
        // Full-scale square waves and DC are what would overflow a sum.
        let period = 1 + round / 4 % 100;
        let block: [i16; BLOCK] = std::array::from_fn(|at| match round % 4 {
            0 => [i16::MIN, i16::MAX][at / period % 2],
            1 => [i16::MAX, i16::MIN][at / period % 2],
            _ => random() as i16 >> (round / 4 % 16),
        });
        let (portable, best) = on_both(|path| {
            let mut spectrum = Spectrum::default();
            path.measure(&block, &mut spectrum);
            spectrum
        });
        assert_eq!(portable, best);
    }
}

#[test]
fn doubtful_presses_give_the_same_keys() {
    let mut random = random_numbers(2);
    let mut audio = Vec::new();
    for _ in 0..5000 {
        let key = Key::from_code(random() as u8 % 16).unwrap();
        let hertz = key.hertz().map(|hertz| hertz * (970 + random() % 60) / 1000);
        let mut press = vec![0; 100 + random() as usize % 700];
        Tone::new(hertz, -4.0 - (random() % 42) as f32).render(0, &mut press);
        press.resize(press.len() + random() as usize % 400, 0);
        let quietness = 3 + random() % 10;
        audio.extend(press.into_iter().map(|sample| sample.saturating_add(random() as i16 >> quietness)));
    }
    let (portable, best) = on_both(|path| {
        let mut presses: Vec<Press> = Vec::new();
        Detector::on(path).push(&audio, |press| presses.push(press));
        presses
    });
    assert_eq!(portable, best);
    assert!((1000..4000).contains(&best.len()), "{} presses", best.len());
}
