//! Any bytes give events, a model or an error, and never a panic.
//!
//! The files in `crates/pointproc-io/tests/containers` and `workbooks` seed the binary parsers.
#![no_main]

use pointproc_io::{ClockFace, Layout, ReadOptions, Unit, model_from_json, read_from};

/// The length of the input picks the options, so that the input itself stays a plain file.
fn options(length: usize) -> ReadOptions {
    let options = ReadOptions::new().skip_bad_rows(length % 2 == 1);
    match length / 2 % 16 {
        0 => options.layout(Layout::Wide),
        1 => options.layout(Layout::TrialRows),
        2 => options.layout(Layout::Matrix).trials(1),
        3 => options.gaps(true),
        4 => options.time("1").observed("2"),
        5 => options.time("1").mark("2").start("1"),
        6 => options.layout(Layout::Bins).sample_rate(1000.0),
        7 => options.time("1,2,3").zone("Europe/Berlin"),
        8 => options.trial("1").entry("2").time("3").observed("4=1"),
        9 => options.count("2").unit(Unit::Hour),
        10 => options.conditions(vec!["2>=1".into()]).clock(ClockFace::MinutesSeconds),
        _ => options,
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(data) = read_from(bytes, "fuzz", &options(bytes.len())) {
        assert!(data.events.trials().iter().flat_map(|trial| trial.iter()).all(|event| event.offset.is_finite()));
    }
    if let Ok(file) = model_from_json(&String::from_utf8_lossy(bytes)) {
        drop(file.spec.build());
    }
});
