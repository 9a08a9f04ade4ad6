//! When observation was on.

use pointproc_io::Dataset;

use crate::{assert_stops, flagged, offsets, plain, shape};

/// Reads `events` with a second file, which the flags call FILE.
fn beside(events: &str, second: &str, flags: &str) -> Result<Dataset, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, second).unwrap();
    flagged(events, &flags.replace("FILE", file.path().to_str().unwrap()))
}

fn observed(data: &Dataset) -> Vec<Vec<[f64; 2]>> {
    data.events.trials().iter().map(|trial| trial.observed().collect()).collect()
}

#[test]
fn rows_give_late_entry_and_pauses() {
    let rows = plain("id,start,stop,status\na,1,2,1\na,2,3,0\na,6,9,0\nb,4,5,1\n").unwrap();
    assert_eq!(observed(&rows), [vec![[1.0, 3.0], [6.0, 9.0]], vec![[4.0, 5.0]]]);
    let entries = plain("unit,entry,time,event\na,3,4,1\na,3,9,0\nb,0,5,0\n").unwrap();
    assert_eq!(observed(&entries), [[[3.0, 9.0]], [[0.0, 5.0]]]);
    let dated = "machine,date,event\nm,2021-01-01,start\nm,2021-01-04,failure\nm,2021-01-11,end\n\
                 n,2021-02-01,start\nn,2021-02-03,end\n";
    assert_eq!(shape(plain(dated)), (1, 2, 12.0));
}

#[test]
fn a_file_of_windows_is_honoured() {
    let data = beside("time\n1\n5\n7\n", "start,end\n0,2\n6,10\n", "windows=FILE").unwrap();
    assert!(data.notes.concat().contains("1 event(s) at times when observation was off"));
    assert_eq!(shape(Ok(data)), (2, 1, 6.0));
    let trials = "trial,time\n1,1\n2,11\n";
    assert_eq!(shape(beside(trials, "start,end,trial\n0,2,1\n10,12,2\n20,22,3\n", "windows=FILE")), (2, 3, 6.0));
    assert_stops(beside(trials, "start,end,trial\n0,2,1\n", "windows=FILE"), "trial '2'");
    assert_stops(beside(trials, "start,end\n0,soon\n", "windows=FILE"), "row 2");
}

#[test]
fn onsets_cut_a_recording() {
    let data = beside("time\n0.5\n8.5\n9.5\n11\n21.5\n", "onset\n10\n20\n", "onsets=FILE before=1 after=2").unwrap();
    assert_eq!(offsets(&data), [-0.5, 0.5, 2.0, 2.5]);
    assert_eq!(shape(Ok(data)), (3, 2, 6.0));
}

#[test]
fn a_running_clock_and_nights_are_warned_of() {
    let time = |index: u32| f64::from(index / 40) * 24.0 + f64::from(index % 40).powf(1.1) / 8.0;
    let trials: String = (0..200).map(|index| format!("{},{}\n", index / 40, time(index))).collect();
    let nights: String = (0..200).map(|index| format!("{}\n", time(index))).collect();
    for file in [format!("trial,time\n{trials}"), nights] {
        let notes = plain(file).unwrap().notes;
        assert!(notes.iter().any(|note| note.starts_with("Warning") && note.contains("--windows")), "{notes:?}");
    }
}
