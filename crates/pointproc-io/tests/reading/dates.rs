//! Zones, weeks and years as their standards have them, and the resolution of a clock.

use crate::{assert_stops, dated, flagged, plain, shape};

/// The moment in UTC at which a file of two times starts.
fn start(first: &str, flags: &str) -> String {
    let later = first.replacen("12:", "13:", 1);
    dated(flagged(format!("time\n{first}\n{later}\n"), flags))[0].clone()
}

#[test]
fn every_spelling_of_a_zone_means_the_same() {
    let cases = [
        ("", "zone=UTC+2"),
        ("", "zone=GMT+02:00"),
        ("", "zone=Etc/GMT-2"),
        (" UTC+2", ""),
        (" CEST", ""),
        ("+02:00[Europe/Berlin]", ""),
        ("[Europe/Berlin]", ""),
        (" GMT+0200 (Central European Summer Time)", ""),
    ];
    for (zone, flags) in cases {
        assert_eq!(start(&format!("2023-07-01 12:00:00{zone}"), flags), "2023-07-01T10:00:00", "{zone} {flags}");
    }
}

#[test]
fn an_ambiguous_abbreviation_follows_the_zone_or_stops() {
    let time = "2023-01-10 12:00:00 CST";
    assert_eq!(start(time, "zone=Asia/Shanghai"), "2023-01-10T04:00:00");
    assert_eq!(start(time, "zone=America/Chicago"), "2023-01-10T18:00:00");
    assert_stops(plain(format!("time\n{time}\n2023-01-11 12:00:00 CST\n")), "--zone");
}

#[test]
fn a_bare_end_is_on_the_file_s_own_clock() {
    let file = "time\n2023-05-10 08:00:00-04:00\n2023-05-31 21:30:00-04:00\n";
    assert_eq!(shape(flagged(file, "start=2023-05-01 end=2023-06-01")), (2, 1, 31.0));
    assert_eq!(shape(flagged(file, "start=2023-05-01 end=2023-06-01T00:00Z")).0, 1);
}

#[test]
fn years_keep_their_sign() {
    let days = plain("date\n-0001-03-01\n0001-03-01\n").unwrap().events.span().length();
    assert_eq!(days, 366.0 + 365.0, "the year 0 is a leap year");
}

#[test]
fn iso_weeks_begin_on_their_mondays() {
    let weeks = [(2020, 52), (2020, 53), (2021, 1), (2021, 2)];
    for (header, spell) in [
        ("week", (|year, week| format!("{year}-W{week:02}")) as fn(i32, i32) -> String),
        ("week", |year, week| format!("{year}W{week:02}")),
        ("year,week", |year, week| format!("{year},{week}")),
    ] {
        let rows: String = weeks.iter().map(|&(year, week)| format!("{},{week}\n", spell(year, week))).collect();
        let file = format!("{header},cases\n{rows}");
        assert_eq!(dated(plain(&file)), ["2020-12-21", "2021-01-18"], "{file}");
        assert_eq!(shape(plain(&file)), (108, 1, 28.0), "{file}");
    }
    assert_stops(plain("week,cases\n2021-W51,1\n2021-W52,1\n2021-W53,1\n2022-W01,1\n"), "row 4");
}

#[test]
fn hours_with_minutes_and_seconds_join_their_date() {
    let file = "YEAR MO DA HRMN SEC MAG\n1990 1 2 5 7.5 2.1\n1990 1 2 2359 30 2.4\n";
    let data = flagged(file, "unit=s start=1990-01-02").unwrap();
    assert_eq!(crate::offsets(&data), [307.5, 86_370.0]);
}

#[test]
fn the_resolution_is_the_clock_s_and_not_the_spacing_of_the_events() {
    let cases = [
        ("2021-01-01|2021-01-12|2021-01-12|2021-02-03", 1.0),
        ("2021-01-01|2021-01-04|2021-01-04|2021-01-10", 1.0),
        ("11|22|22|55", 1.0),
        ("0.3|0.6|0.6|1.5", 0.1),
    ];
    for (cells, resolution) in cases {
        let data = plain(format!("time\n{}\n", cells.replace('|', "\n"))).unwrap();
        assert_eq!(data.events.resolution(), Some(resolution), "{cells}");
    }
}
