//! Zones, weeks and years as their standards have them, and the resolution of a clock.

use jiff::ToSpan;
use jiff::civil::date;

use crate::{assert_notes, assert_stops, dated, flagged, offsets, plain, shape};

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
        ("year_week", |year, week| format!("{year}-{week:02}")),
        ("Year,Week", |year, week| format!("{year},W{week:02}")),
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
    assert_eq!(offsets(&data), [307.5, 86_370.0]);
}

#[test]
fn the_resolution_is_the_clock_s_and_not_the_spacing_of_the_events() {
    let cases = [
        ("2021-01-01|2021-01-12|2021-01-12|2021-02-03", 1.0),
        ("2021-01-01|2021-01-04|2021-01-04|2021-01-10", 1.0),
        ("11|22|22|55", 1.0),
        ("1990|2000|2000|2010", 1.0),
        ("0.3|0.6|0.6|1.5", 0.1),
    ];
    for (cells, resolution) in cases {
        let data = plain(format!("time\n{}\n", cells.replace('|', "\n"))).unwrap();
        assert_eq!(data.events.resolution(), Some(resolution), "{cells}");
    }
}

#[test]
fn nor_does_the_calendar_take_its_step_from_the_events() {
    let days = "date\n2021-03-10\n2021-03-21\n2021-03-21\n2021-04-12\n";
    assert_notes(flagged(days, "zone=Europe/Berlin"), "the 1 local day");
    assert_notes(plain("date\n2000-01\n2000-01\n2000-06\n2001-05\n"), "the 1 calendar month");
    assert_notes(plain("date\n2000-04-01\n2000-04-01\n2001-04-01\n2002-04-01\n"), "the 12 calendar month");
    assert_notes(plain("date\n2000-01-01\n2000-01-01\n2003-01-01\n2007-01-01\n"), "the 12 calendar month");
}

#[test]
fn cases_that_are_dated_by_their_week_are_spread_over_it() {
    let mondays = |weeks: &[i32]| {
        let dates = weeks.iter().map(|week| format!("{}\n", date(2021, 1, 4) + week.weeks()));
        plain(format!("date\n{}", dates.collect::<String>()))
    };
    let cases = [0, 1, 1, 1, 3, 4, 4, 8];
    assert_eq!(mondays(&cases).unwrap().events.resolution(), Some(7.0));
    assert_notes(mondays(&cases), "--resolution 1");
    assert_eq!(mondays(&[0, 1, 2, 3, 4, 5]).unwrap().events.resolution(), Some(1.0), "a timetable");
}

#[test]
fn months_in_decimal_years_show_their_step() {
    let rows: String = (0..90).map(|case| format!("{:.3}\n", 2000.0 + f64::from(case / 3) / 12.0)).collect();
    assert!((12.0 * plain(rows).unwrap().events.resolution().unwrap() - 1.0).abs() < 0.01);
}

#[test]
fn epidemiological_weeks_begin_on_sundays() {
    for file in
        ["epiweek,cases\n201452,1\n201453,2\n201501,3\n", "year,epiweek,cases\n2014,52,1\n2014,53,2\n2015,1,3\n"]
    {
        assert_eq!(dated(plain(file)), ["2014-12-21", "2015-01-11"], "{file}");
    }
    assert_eq!(dated(plain("year,week,day\n2020,53,5\n2021,1,7\n")), ["2021-01-01", "2021-01-10"]);
}

#[test]
fn an_hour_s_count_follows_its_label() {
    let data = flagged("time,count\n2021-01-01 00:00,0\n2021-01-01 01:00,5\n2021-01-01 02:00,0\n", "unit=h").unwrap();
    assert!(offsets(&data).iter().all(|hour| (1.0..=2.0).contains(hour)));
    assert_eq!(dated(Ok(data)), ["2021-01-01", "2021-01-01T03:00:00"]);
    let file = "time,count\n2021-01-01 00:00,9\n2021-01-01 01:00,1\n2021-01-01 02:00,4\n";
    assert_eq!(shape(flagged(file, "unit=h start=2021-01-01T00:00 end=2021-01-01T02:00")), (10, 1, 2.0));
}

#[test]
fn a_zone_is_taken_from_the_header_or_from_its_neighbours() {
    for header in ["time (UTC+9)", "time (JST)", "time [Asia/Tokyo]"] {
        assert_eq!(dated(plain(format!("{header}\n2023-01-10 12:00\n2023-01-11 12:00\n")))[0], "2023-01-10T03:00:00");
    }
    let american = "time\n2023-01-10 12:00 CST\n2023-01-11 12:00 EST\n2023-01-12 12:00 PST\n";
    assert_eq!(dated(plain(american)), ["2023-01-10T18:00:00", "2023-01-12T20:00:00"]);
    assert_stops(plain("time\n2023-01-10 12:00 GMT\n2023-01-11 12:00 IST\n"), "--zone");
    assert_eq!(start("2023-07-10 12:00:00 EST", "zone=Australia/Sydney"), "2023-07-10T02:00:00");
}

#[test]
fn short_years_beside_recent_ones_are_recent() {
    assert_eq!(dated(plain("year,month,day\n99,1,2\n2000,1,2\n")), ["1999-01-02", "2000-01-02"]);
}

#[test]
fn quarters_are_dates() {
    for labels in [["2020Q3", "2020Q4", "2021Q1", "2021Q2"], ["Q3 2020", "Q4 2020", "Q1 2021", "Q2 2021"]] {
        let rows: String =
            labels.iter().zip([6, 1, 12, 3]).map(|(label, count)| format!("{label},{count}\n")).collect();
        assert_eq!(dated(plain(format!("quarter,count\n{rows}"))), ["2020-07-01", "2021-07-01"]);
    }
    assert_eq!(shape(plain("period,hours\n2020Q1,120.5\n2020Q1,340.25\n2020Q2,910.5\n")), (3, 1, 910.5));
    assert_eq!(dated(plain("quarter,seen\n2020Q1,2020-01-16\n2020Q2,2020-05-03\n")), ["2020-01-16", "2020-05-03"]);
}

#[test]
fn local_days_that_were_written_in_utc_keep_their_places() {
    let rows: String =
        (9..16).map(|day| format!("2023-03-{day:02}T0{}:00Z,{day}\n", if day > 12 { 4 } else { 5 })).collect();
    assert_eq!(dated(plain(format!("date,count\n{rows}"))), ["2023-03-09T05:00:00", "2023-03-16T04:00:00"]);
}

#[test]
fn the_order_of_the_rows_parts_an_hour_that_the_clock_shows_twice() {
    let hours = [(0, 1), (1, 2), (2, 10), (2, 20), (3, 4), (4, 5)];
    let rows: String = hours.iter().map(|(hour, count)| format!("2023-10-29 0{hour}:00,{count}\n")).collect();
    let second = "zone=Europe/Berlin unit=h start=2023-10-29T01:00Z end=2023-10-29T02:00Z";
    assert_eq!(shape(flagged(format!("time,count\n{rows}"), second)), (20, 1, 1.0));

    let log = |clocks: &[&str]| {
        let rows: String = clocks.iter().map(|clock| format!("2023-10-29 {clock}\n")).collect();
        flagged(format!("time\n{rows}"), "zone=Europe/Berlin unit=min")
    };
    assert_eq!(offsets(&log(&["01:00", "02:41", "02:07", "03:02"]).unwrap()), [0.0, 101.0, 127.0, 182.0]);
    assert_notes(log(&["01:00", "02:41", "03:02"]), "shows twice");
}

#[test]
fn a_start_that_leaves_its_own_day_out_is_warned_of() {
    let file = "date,count\n2023-03-01,4\n2023-03-02,2\n2023-03-03,3\n";
    assert_notes(flagged(file, "start=2023-03-01"), "start 1 day earlier");
    assert_eq!(shape(flagged(file, "start=2023-02-28")), (9, 1, 3.0));
}
