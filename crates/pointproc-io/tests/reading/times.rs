//! Spellings of times, local clocks, and counts in bins.

use jiff::ToSpan;
use jiff::civil::date;
use pointproc_io::Cycle;
use proptest::prelude::*;

use crate::{assert_stops, flagged, offsets, plain, shape};

/// Headers, each with the format of its rows.
const SPELLINGS: [(&str, &str); 13] = [
    ("time", "%Y-%m-%dT%H:%M:%S"),
    ("time", "%Y%m%d%H%M%S"),
    ("time", "%y-%m-%d %H:%M:%S"),
    ("time", "%d%^b%Y:%H:%M:%S"),
    ("time", "%d%b%Y %H:%M:%S"),
    ("time", "%a %b %d %H:%M:%S %Y"),
    ("created_at,text", "%a %b %d %H:%M:%S +0000 %Y,hello"),
    ("", "host - - [%d/%b/%Y:%H:%M:%S +0000] \"GET / HTTP/1.1\" 200"),
    ("year,month,day,time", "%Y,%m,%d,%H:%M:%S"),
    ("Yr,Mo,Da,Ho,Mi,Se", "%Y,%-m,%-d,%-H,%-M,%-S"),
    ("date,time", "%Y-%m-%d,%H%M%S"),
    ("date,time,closed", "%Y-%m-%d,%H:%M:%S,2030-01-01"),
    ("date,downtime,time", "%Y-%m-%d,2:20,%H:%M:%S"),
];

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_way_of_writing_dates_reads_back_the_same(
        seconds in prop::collection::btree_set(0..60_000_000i64, 25..40),
        spelling in 0..SPELLINGS.len(),
    ) {
        let (header, format) = SPELLINGS[spelling];
        let origin = date(2021, 1, 1).at(0, 0, 0, 0);
        let rows: String = seconds.iter().map(|second| format!("{}\n", (origin + second.seconds()).strftime(format))).collect();
        let data = flagged(format!("{header}\n{rows}"), "unit=s start=2020-12-31T23:59:59").unwrap();
        let wanted: Vec<f64> = seconds.iter().map(|&second| second as f64 + 1.0).collect();
        prop_assert_eq!(offsets(&data), wanted, "{}", header);
    }
}

#[test]
fn durations_are_seconds() {
    for cells in ["0 days 00:01:30|1 days 00:00:00.5", "01:30.0|1440:00.5", "1m30s|24h0.5s", "PT1M30S|P1DT0.5S"] {
        let file = format!("time\n{}\n", cells.replace('|', "\n"));
        assert_eq!(plain(&file).map(|data| offsets(&data)), Ok(vec![90.0, 86_400.5]), "{file}");
    }
    assert_stops(plain("time\n00:21\n02:15\n"), "--clock");
    assert_eq!(offsets(&flagged("time\n00:21\n02:15\n", "clock=mm:ss").unwrap()), [21.0, 135.0]);
}

#[test]
fn an_epoch_unit_that_changes_is_named() {
    let file = "time\n1735689000000\n1735689002000\n1735689005000000\n";
    assert_stops(plain(file), "row 4");
    assert_eq!(offsets(&flagged(file, "unit=s").unwrap()), [0.0, 2.0, 5.0]);
}

#[test]
fn days_follow_the_file_s_own_clock() {
    let zoned = "time\n2021-03-27 09:30:00+01:00\n2021-03-29 09:30:00+02:00\n";
    let naive = "time\n2021-03-27 09:30:00\n2021-03-29 09:30:00\n";
    for data in [flagged(zoned, "unit=h").unwrap(), flagged(naive, "unit=h zone=Europe/Berlin").unwrap()] {
        let span = data.events.span();
        assert_eq!(span.length(), 47.0);
        let edges = data.axis.cycle_edges(Cycle::Day, span, 24).unwrap();
        let hours = [span.start(), span.end()].map(|time| (edges.partition_point(|&edge| edge <= time) - 1) % 24);
        assert_eq!(hours, [9, 9]);
    }
}

#[test]
fn months_have_their_true_lengths() {
    for labels in [
        ["2021-01-01", "2021-02-01", "2021-03-01", "2021-04-01"],
        ["2021-01-31", "2021-02-28", "2021-03-31", "2021-04-30"],
    ] {
        let rows: String =
            labels.iter().zip([31, 56, 31, 0]).map(|(label, count)| format!("{label},{count}\n")).collect();
        let data = plain(format!("date,count\n{rows}")).unwrap();
        assert_eq!(data.axis.date(data.events.span().start()).unwrap(), "2021-01-01");
        assert_eq!(offsets(&data).iter().filter(|&&day| day > 31.0 && day <= 59.0).count(), 56);
        assert_eq!(shape(Ok(data)), (118, 1, 120.0));
    }
}

#[test]
fn unequal_bins_start_at_zero() {
    let data = flagged("hours,failures\n100,17\n250,19\n1000,10\n", "count=failures").unwrap();
    assert_eq!([100.0, 250.0].map(|edge| offsets(&data).partition_point(|&time| time <= edge)), [17, 36]);
    assert_eq!(shape(Ok(data)), (46, 1, 1000.0));
}
