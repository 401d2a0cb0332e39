use tipring_core::g711::Law;

const ALL_CODES: [u8; 256] = {
    let mut codes = [0; 256];
    let mut code = 0;
    while code < 256 {
        codes[code] = code as u8;
        code += 1;
    }
    codes
};

#[test]
fn every_code_survives_a_round_trip() {
    for law in [Law::Mu, Law::A] {
        let (mut samples, mut codes) = ([0; 256], [0; 256]);
        law.decode(&ALL_CODES, &mut samples);
        law.encode(&samples, &mut codes);
        let changed: Vec<u8> =
            ALL_CODES.into_iter().filter(|&code| codes[usize::from(code)] != code).collect();
        // µ-law has two zeros, and the negative one becomes the positive one.
        assert_eq!(changed, if law == Law::Mu { vec![0x7f] } else { vec![] });
    }
}
