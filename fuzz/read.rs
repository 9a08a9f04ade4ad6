//! Any bytes give events, a model or an error, and never a panic.
#![no_main]

use pointproc_io::{ReadOptions, model_from_json, read_from};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(data) = read_from(bytes, "fuzz", &ReadOptions::new()) {
        assert!(data.events.trials().iter().flat_map(|trial| trial.iter()).all(|event| event.offset.is_finite()));
    }
    if let Ok(file) = model_from_json(&String::from_utf8_lossy(bytes)) {
        drop(file.spec.build());
    }
});
