//! Files as people save them give the clean file's events, or an error that names the way out.

mod basics;
mod containers;
mod fleets;
mod quakes;
mod spikes;
mod times;
mod windows;

use pointproc_core::Keywords;
use pointproc_io::{Dataset, ReadOptions, read_from};

fn with(bytes: impl AsRef<[u8]>, options: ReadOptions) -> Result<Dataset, String> {
    read_from(bytes.as_ref(), "events.csv", &options).map_err(|error| error.to_string())
}

fn plain(bytes: impl AsRef<[u8]>) -> Result<Dataset, String> {
    with(bytes, ReadOptions::new())
}

fn offsets(data: &Dataset) -> Vec<f64> {
    data.events.trials().iter().flat_map(|trial| trial.all_offsets().to_vec()).collect()
}

const TIMES: [f64; 4] = [0.5, 1.25, 3.75, 4.5];

/// Reads with options written as `name=value`, parted by spaces.
fn flagged(bytes: impl AsRef<[u8]>, flags: &str) -> Result<Dataset, String> {
    let mut options = ReadOptions::new();
    for (name, value) in flags.split_whitespace().filter_map(|flag| flag.split_once('=')) {
        options.set(name, value)?;
    }
    with(bytes, options)
}

/// The events, the trials and the exposure.
fn shape(data: Result<Dataset, String>) -> (usize, usize, f64) {
    let events = data.unwrap().events;
    (events.count(), events.trials().len(), events.exposure())
}

#[track_caller]
fn assert_stops(data: Result<Dataset, String>, naming: &str) {
    let error = data.map(|data| data.reading).unwrap_err();
    assert!(error.contains(naming), "{error}");
}

fn seeded() -> proptest::prelude::ProptestConfig {
    proptest::prelude::ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(0),
        cases: 100,
        ..Default::default()
    }
}
