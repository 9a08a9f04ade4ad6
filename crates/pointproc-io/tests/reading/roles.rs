//! A column that plainly holds counts, units or a status is used, or the run stops.

use crate::{assert_notes, assert_stops, flagged, plain, shape};

#[test]
fn counts_beside_a_status_are_used() {
    let file = "unit,time,status,count\na,3,1,2\na,7,1,1\na,9,0,0\nb,4,1,3\nb,8,0,0\n";
    assert_eq!(shape(plain(file)), (6, 2, 17.0));
    assert_eq!(shape(flagged(file.replace(",0,0", ",0,1"), "count=count")), (6, 2, 17.0));
    assert_notes(plain(file), "2 row(s) count several events at one time");
    assert_stops(plain(file.replace("b,8,0,0", "b,8,0,5")), "--count count");
}

#[test]
fn three_rows_can_be_counts() {
    assert_eq!(shape(plain("time,count\n1,5\n2,0\n3,2\n")), (7, 1, 3.0));
}

#[test]
fn one_bad_count_does_not_hide_its_column() {
    for odd in ["-3", "inf", "2.5"] {
        assert_stops(plain(format!("time,cases\n1,5\n2,0\n3,{odd}\n4,2\n5,1\n")), "row 4, column 'cases'");
    }
}

#[test]
fn several_closing_rows_need_units() {
    assert_stops(plain("time,status\n2,Failure\n5,Failure\n10,End\n10,End\n10,End\n"), "--trial");
}

#[test]
fn any_column_whose_values_each_end_once_names_units() {
    for (name, cars) in [("vin", 8), ("chassis", 8), ("chassis", 3000)] {
        let rows: String =
            (1..=cars).map(|car| format!("X{car},3,BRK\nX{car},{},ENG\nX{car},100,END\n", 4 + car % 90)).collect();
        assert_eq!(shape(plain(format!("{name},time,code\n{rows}"))), (2 * cars, cars, 100.0 * cars as f64), "{name}");
    }
    assert_eq!(
        shape(plain("serial,hours,code\na,1,1\na,2,1\na,5,0\nb,2,1\nb,3,1\nb,6,0\nc,1,1\nc,4,1\nc,7,0\n")),
        (6, 3, 18.0)
    );
}

#[test]
fn endings_of_unknown_meaning_are_asked_about() {
    let rows = |last: fn(usize) -> &'static str, time: fn(usize) -> String| -> String {
        (1..=8)
            .map(|car| format!("X{car},{},a\nX{car},{},b\nX{car},{},{}\n", time(1), time(1 + car), time(20), last(car)))
            .collect()
    };
    let in_two_ways = rows(|car| ["END", "SOLD"][car % 2], |age| age.to_string());
    assert_stops(plain(format!("vin,hours,code\n{in_two_ways}")), "--observed code=a,b");
    let tickets = rows(|_| "closed", |day| format!("2021-01-{day:02}"));
    assert_notes(plain(format!("ticket,date,step\n{tickets}")), "--trial ticket");
}

#[test]
fn a_long_table_of_counts_is_summed_and_an_amount_is_warned_of() {
    let rows: String = (1..=9).map(|day| format!("2021-01-0{day},north,{day}\n2021-01-0{day},south,2\n")).collect();
    for name in ["cases", "deaths"] {
        assert_eq!(shape(plain(format!("date,region,{name}\n{rows}"))), (63, 1, 9.0), "{name}");
    }
    assert_notes(plain(format!("date,shift,number\n{rows}")), "--count number");
    let sparse = "2021-01-01,3\n2021-01-02,1\n2021-01-09,4\n2021-02-01,2\n";
    assert_stops(plain(format!("date,cases\n{sparse}")), "--count cases");
    assert_notes(plain(format!("date,deaths\n{sparse}")), "Warning: each row is taken for one event");
    assert_notes(plain(format!("date,region,count\n{rows}2021-01-12,north,1\n")), "2 bin(s) have no row");
}

#[test]
fn rows_that_overlap_need_units() {
    assert_stops(plain("start,stop,status\n0,5,1\n5,9,0\n2,7,1\n"), "overlap");
}

#[test]
fn conditions_are_exact() {
    let file = "time,neuron,country\n1,864691135000000001,NO\n2,864691135000000002,0\n";
    for condition in ["neuron=864691135000000001", "country=NO"] {
        assert_eq!(shape(flagged(file, &format!("where={condition} start=0 end=3"))).0, 1, "{condition}");
    }
}

#[test]
fn a_stray_quote_that_swallows_rows_is_warned_of() {
    assert_notes(plain("time,place\n1,a\n2,\"b\n3,c\n4,\"d\n5,e\n"), "quote opened in row 3");
}

#[test]
fn a_blank_status_or_an_unknown_word_is_no_event() {
    assert_stops(plain("unit,time,event\na,3,\na,9,\nb,4,\nb,8,\n"), "blank");
    let file = "unit,time,status\na,3,failure\na,5,inspection\na,9,end\nb,4,failure\nb,8,end\n";
    assert_stops(plain(file), "'inspection'");
    assert_eq!(shape(flagged(file, "observed=status=failure")).0, 2);
    assert_stops(plain("time,status\n3,failure\n5,inspection\n9,failure\n"), "--observed status=failure");
    assert_eq!(shape(flagged("unit,time,event\na,3,1\na,9,\nb,8,\n", "observed=event=1")), (1, 2, 17.0));
}

#[test]
fn rows_that_start_and_stop_at_once_are_events() {
    let data = plain("start,stop\n1.5,1.5\n2.25,2.25\n7,7\n").unwrap();
    assert_eq!(data.events.channel_counts(), [3]);
}

#[test]
fn labels_that_look_alike_and_skipped_trials_are_warned_of() {
    assert_notes(plain("unit,time\nNorth,1\nNORTH,2\nSouth,3\nSouth,4\n"), "differ only");
    assert_notes(plain("unit,time\npump 1,1\npump1,2\npump 2,3\npump 2,4\n"), "differ only");
    let skipping = "trial,time\n1,0.5\n2,0.25\n2,0.75\n4,0.5\n5,0.125\n";
    assert_notes(flagged(skipping, "end=1"), "--trials 5");
    assert_eq!(shape(flagged(skipping, "end=1 trials=5")), (5, 5, 5.0));
}

#[test]
fn counts_are_not_taken_for_the_times() {
    let table = |header: &str, label: fn(usize) -> String| {
        let rows = [7, 2, 9, 4, 4, 0].iter().enumerate().map(|(row, count)| format!("{},{count}\n", label(row + 1)));
        format!("{header}\n{}", rows.collect::<String>())
    };
    for header in ["week,cases", "hour,count", "month,deaths", "period,cases"] {
        assert_eq!(shape(plain(table(header, |row| row.to_string()))), (26, 1, 6.0), "{header}");
    }
    assert_eq!(shape(flagged(table("period,y", |row| row.to_string()), "count=y")), (26, 1, 6.0));
    assert_stops(plain(table("no,count", |row| row.to_string())), "--time no --count count");
    let fiscal = table("year,count", |row| format!("200{row}/0{}", row + 1));
    assert_stops(plain(&fiscal), "dates like 2020-01-31");
    assert_stops(flagged(&fiscal, "time=year count=count"), "text such as '2001/02'");
    assert_stops(plain("week,total\n1,3\n2,7\n3,8\n4,12\n5,20\n6,21\n"), "choose one with --time");
    assert_notes(plain("count\n7\n2\n9\n4\n"), "looks like counts");
    // Times of failure rise.
    assert_eq!(shape(plain("obs,failures\n1,33\n2,76\n3,145\n4,347\n")), (4, 1, 347.0));
}

#[test]
fn unnamed_units_are_found_though_their_ends_come_late() {
    let events = (0..6000).map(|row| format!("m{},{},1\n", row % 30, 0.5 + f64::from(row)));
    let ends = (0..30).map(|unit| format!("m{unit},{},0\n", 6001 + unit));
    let rows: String = events.chain(ends).collect();
    for (early, units) in [("", 30), ("x,0.25,0\n", 31)] {
        let (count, trials, _) = shape(plain(format!("label,hours,flag\n{early}{rows}")));
        assert_eq!((count, trials), (6000, units));
    }
}
