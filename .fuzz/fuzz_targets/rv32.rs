#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    lancet_fuzz::exercise(lancet::Kind::Rv32, bytes);
    lancet_fuzz::exercise_dialects(bytes);
});
