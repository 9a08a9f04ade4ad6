//! Any bytes give events, a model or an error, and never a panic.
//!
//! The files under `crates/pointproc-io/tests` are its seeds.
#![no_main]

use std::path::Path;

use pointproc_io::internal::read_region;
use pointproc_io::{
    ClockFace, Dataset, Layout, ReadError, ReadOptions, StandIn, Unit, model_from_json, read, read_bins, read_from,
};

const NUMBERS: &str = "time,trial\n1.5,1\n2.25,1\n7,2\n";
const DATES: &str = "time,mag\n2021-03-27 09:30:00+01:00,2\n2021-03-29 09:30:00+02:00,3\n";

/// The name by which options refer to the input.
const INPUT: &str = "input";

fn options(choice: usize) -> ReadOptions {
    let options = ReadOptions::new();
    match choice {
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
        11 => options.layout(Layout::Raster),
        12 => options.windows(INPUT.into()),
        _ => options,
    }
}

/// Reads a sorter's folder whose text files hold the `bytes`.
fn as_folder(bytes: &[u8]) -> Result<Dataset, ReadError> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/pointproc-io/tests/spikes/phy");
    let folder = tempfile::tempdir().unwrap();
    for name in ["spike_times.npy", "spike_clusters.npy"] {
        std::fs::copy(source.join(name), folder.path().join(name)).unwrap();
    }
    std::fs::write(folder.path().join("params.py"), [b"sample_rate = 1\n", bytes].concat()).unwrap();
    std::fs::write(folder.path().join("cluster_group.tsv"), bytes).unwrap();
    read(folder.path(), &ReadOptions::new())
}

/// The length of the input picks what it is taken for, so that the input itself stays a plain file.
fn events(bytes: &[u8]) -> Result<Dataset, ReadError> {
    let choice = bytes.len() / 2 % 32;
    let stand_ins = vec![(INPUT.into(), StandIn::Bytes(bytes.into()))];
    let options = options(choice).skip_bad_rows(bytes.len() % 2 == 1).stand_ins(stand_ins);
    let text = String::from_utf8_lossy(bytes);
    let beside = |file: &str, options: ReadOptions| read_from(file.as_bytes(), "events", &options);
    match choice {
        13 => beside(NUMBERS, options.windows(INPUT.into())),
        14 => beside(DATES, options.onsets(INPUT.into()).after("1")),
        15 => beside(DATES, options.zone(&text)),
        16 => beside(DATES, options.start(&text)),
        17 => beside(DATES, options.conditions(vec![text.into()])),
        18 => as_folder(bytes),
        19 => {
            drop((read_region(Path::new(INPUT), &options), read_bins(INPUT, &options)));
            read(INPUT, &options)
        }
        _ => read_from(bytes, "fuzz", &options),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(data) = events(bytes) {
        assert!(data.events.trials().iter().flat_map(|trial| trial.iter()).all(|event| event.offset.is_finite()));
    }
    if let Ok(file) = model_from_json(&String::from_utf8_lossy(bytes)) {
        drop(file.spec.build());
    }
});
