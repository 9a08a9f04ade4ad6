//! MATLAB's, NumPy's and the sorters' arrays. The files were written by tests/formats/make.py.

use crate::{SPIKES, TIMES, assert_notes, assert_stops, dated, offsets, open, plain, stored};

#[test]
fn spikes_keep_their_clusters() {
    for name in ["waveforms.mat", "signal.mat", "cell_of_structs.mat", "uncurated", "alf"] {
        let data = open(&format!("formats/{name}"), "").unwrap();
        assert_eq!((offsets(&data), data.events.channel_counts()), (SPIKES.into(), vec![4, 2]), "{name}");
        assert_eq!(data.channel_names, ["3", "12"], "{name}");
    }
    assert_notes(open("formats/waveforms.mat", ""), "Passed over 'waveforms'");
}

#[test]
fn cells_keep_their_trials() {
    for (name, counts) in [("formats/nested.mat", [3, 2]), ("formats/fieldtrip.mat", [4, 2])] {
        let events = open(name, "").unwrap().events;
        assert_eq!((events.channel_counts(), events.trials().len()), (counts.into(), 3), "{name}");
    }
}

#[test]
fn a_file_is_matlab_7_whatever_version_its_text_gives() {
    let mut bytes = std::fs::read(stored("spikes/struct_v73.mat")).unwrap();
    bytes[..10].copy_from_slice(b"MATLAB 5.0");
    assert_eq!(offsets(&plain(bytes).unwrap()), SPIKES);
}

#[test]
fn brackets_deep_in_a_numpy_header_are_refused() {
    let header = format!("{:<117}\n", format!("{{'descr': {}", "[(".repeat(40)));
    assert_stops(plain([&b"\x93NUMPY\x01\x00\x76\x00"[..], header.as_bytes()].concat()), "brackets");
}

#[test]
fn singles_are_read_as_they_were_typed() {
    assert_eq!(offsets(&open("formats/single.mat", "").unwrap()), [0.1, 0.7, 1.3]);
}

#[test]
fn every_table_of_a_sorter_selects_units() {
    for condition in ["group=good", "KSLabel=good", "ContamPct<10"] {
        assert_eq!(open("formats/uncurated", &format!("where={condition}")).unwrap().channel_names, ["3"]);
    }
}

#[test]
fn numpy_s_records_and_calendar_units_are_read() {
    assert_eq!(offsets(&open("formats/aligned.npy", "").unwrap()), TIMES);
    assert_notes(open("formats/aligned.npy", ""), "durée");
    assert_eq!(dated(open("formats/months.npy", "")), ["2024-01-01", "2024-04-01"]);
    assert_eq!(dated(open("formats/years.npy", "")), ["2023-01-01", "2026-01-01"]);
}

#[test]
fn a_file_that_was_cut_short_is_called_that() {
    for name in ["formats/aligned.npy", "containers/times.npz", "formats/latest.nwb", "formats/waveforms.mat"] {
        let bytes = std::fs::read(stored(name)).unwrap();
        assert_stops(plain(&bytes[..bytes.len() - 30]), "cut short");
    }
}
