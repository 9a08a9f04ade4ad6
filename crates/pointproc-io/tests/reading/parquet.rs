//! Parquet's logical types, and what Arrow adds to them. The files in tests/formats were written by its make.py.

use pointproc_io::{Cycle, Dataset};

use crate::{SPIKES, TIMES, assert_notes, assert_stops, dated, offsets, open, plain, shape, stored};

fn parquet(name: &str, flags: &str) -> Result<Dataset, String> {
    open(&format!("formats/{name}.parquet"), flags)
}

#[test]
fn every_kind_of_number_and_duration_gives_its_times() {
    for name in ["brotli", "duration", "interval", "decimal", "half", "struct", "unused"] {
        assert_eq!(parquet(name, "").map(|data| offsets(&data)), Ok(TIMES.into()), "{name}");
    }
    assert_eq!(offsets(&plain(include_bytes!("../containers/times.parquet")).unwrap()), TIMES);
    assert_eq!(offsets(&plain(include_bytes!("../containers/dates.parquet")).unwrap()), [0.0, 1.5, 13.0]);
}

#[test]
fn moments_keep_their_nanoseconds() {
    for name in ["int96", "date_and_time"] {
        let data = parquet(name, "unit=s start=2024-03-01T09:30:00").unwrap();
        assert_eq!(offsets(&data), [1e-9, 0.750000001, 3.250000001, 4.000000001], "{name}");
    }
}

#[test]
fn days_follow_the_column_s_zone() {
    let data = parquet("tokyo", "").unwrap();
    let span = data.events.span();
    let edges = data.axis.cycle_edges(Cycle::Day, span, 24).unwrap();
    assert_eq!((edges.partition_point(|&edge| edge <= span.start()) - 1) % 24, 9);
    assert!(dated(Ok(data))[0].starts_with("2024-03-01T00:30"));
}

#[test]
fn a_time_of_day_is_on_its_date_s_clock() {
    assert_eq!(dated(parquet("zoned_date", "")), ["2024-01-10T11:00:00", "2024-07-10T10:00:00"]);
}

#[test]
fn an_index_that_pandas_only_describes_is_a_column() {
    assert_eq!(shape(parquet("index", "")), (6, 1, 8.0));
}

#[test]
fn a_folder_that_is_no_plain_table_is_called_that() {
    let folder = tempfile::tempdir().unwrap();
    for (name, copy) in [("brotli", "1"), ("unused", "2")] {
        std::fs::copy(stored(&format!("formats/{name}.parquet")), folder.path().join(copy)).unwrap();
    }
    let path = folder.path().to_str().unwrap();
    assert_notes(open(path, ""), "the first part lacks the column(s) 'tags");
    std::fs::create_dir(folder.path().join("_delta_log")).unwrap();
    assert_stops(open(path, ""), "Delta");
}

#[test]
fn periods_are_the_stretches_that_pandas_means() {
    assert_eq!(dated(parquet("months", "")), ["2024-01-01", "2024-05-01"]);
    assert_eq!(dated(parquet("weeks", "")), ["2024-01-01", "2024-01-29"]);
    assert_eq!(shape(parquet("weeks", "")), (6, 1, 28.0));
}

#[test]
fn lists_and_folders_give_their_channels() {
    for name in ["lists.parquet", "parts"] {
        let data = open(&format!("formats/{name}"), "").unwrap();
        assert_eq!((offsets(&data), data.events.channel_counts()), (SPIKES.into(), vec![4, 2]), "{name}");
        assert_eq!(data.channel_names, ["3", "12"], "{name}");
    }
}

#[test]
fn a_column_that_cannot_be_read_stops_only_a_run_that_uses_it() {
    assert_stops(parquet("unused", "channel=tags.key_value.key"), "maps");
}

#[test]
fn a_damaged_file_is_refused_and_never_panics() {
    for name in ["tokyo", "lists", "weeks"] {
        let bytes = std::fs::read(stored(&format!("formats/{name}.parquet"))).unwrap();
        assert_stops(plain(&bytes[..bytes.len() - 9]), "cut short");
        for place in 4..bytes.len() {
            let mut damaged = bytes.clone();
            damaged[place] ^= 0x17;
            drop(plain(damaged));
        }
    }
}
