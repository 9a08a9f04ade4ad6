//! The files that laboratories have. Those in tests/spikes were written by tests/spikes/make.py.

use crate::{SPIKES, assert_stops, offsets, open, plain, shape, stored};

#[test]
fn every_container_gives_the_same_spikes() {
    for name in ["phy", "units.nwb", "struct.mat", "struct_array.mat", "struct_v73.mat"] {
        let name = &format!("spikes/{name}");
        let data = open(name, "").unwrap();
        assert_eq!(offsets(&data), SPIKES, "{name}");
        assert_eq!(
            (data.channel_names, data.events.channel_counts()),
            (vec!["3".into(), "12".into()], vec![4, 2]),
            "{name}"
        );
        assert!(data.notes.iter().any(|note| note.contains("--where group=good")), "{name}");
        assert_eq!(open(name, "where=group=good").unwrap().channel_names, ["3"], "{name}");
    }
}

#[test]
fn trials_and_observed_intervals_are_kept() {
    assert_eq!(shape(open("spikes/units.nwb", "")), (6, 1, 3.5));
    assert_eq!(shape(open("spikes/units.nwb", "windows=@")), (5, 2, 1.1 + (2.6 - 2.0)));
    assert_eq!(shape(open("spikes/units.nwb", "onsets=@ onset_column=cue after=0.5")), (3, 2, 1.0));
    let grid = open("spikes/grid.mat", "").unwrap().events;
    assert_eq!((grid.channel_counts(), grid.trials().len()), (vec![3, 2], 3));
}

#[test]
fn a_lone_file_of_times_points_to_its_folder() {
    assert!(open("spikes/phy/spike_times.npy", "").unwrap().notes[0].contains("Name the folder"));
    assert_stops(open("spikes", ""), "spike_clusters.npy");
}

#[test]
fn a_damaged_file_is_refused_and_never_panics() {
    for name in ["grid.mat", "struct.mat", "struct_v73.mat", "units.nwb"] {
        let bytes = std::fs::read(stored("spikes").join(name)).unwrap();
        assert_stops(plain(&bytes[..bytes.len() / 2]), "cut short");
        for place in (128..bytes.len()).step_by(1 + bytes.len() / 700) {
            let mut damaged = bytes.clone();
            damaged[place] ^= 0xf7;
            drop(plain(damaged));
        }
    }
}

#[test]
fn doubled_spikes_get_a_warning_and_rounding_does_not() {
    let warns = |text: String| plain(text).unwrap().notes.iter().any(|note| note.contains("doubled"));
    let times = || (1..500).map(|index| f64::from(index) * 0.1 + 0.04 * f64::from(index * index).sin());
    assert!(warns(times().chain(times().step_by(50)).map(|time| format!("{time:.5}\n")).collect()));
    assert!(!warns(times().map(|time| format!("{:.0}\n", 5.0 * time)).collect()));
}
