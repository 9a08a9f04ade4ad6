//! A column that plainly holds counts, units or a status is used, or the run stops.

use crate::{assert_notes, assert_stops, flagged, plain, shape};

#[test]
fn counts_beside_a_status_are_used() {
    let file = "unit,time,status,count\na,3,1,2\na,7,1,1\na,9,0,0\nb,4,1,3\nb,8,0,0\n";
    assert_eq!(shape(plain(file)), (6, 2, 17.0));
    assert_notes(plain(file), "2 row(s) count several events at one time");
    assert_stops(plain(file.replace("b,8,0,0", "b,8,0,5")), "--count count");
}

#[test]
fn three_rows_can_be_counts() {
    assert_eq!(shape(plain("time,count\n1,5\n2,0\n3,2\n")), (7, 1, 3.0));
}

#[test]
fn several_closing_rows_need_units() {
    assert_stops(plain("time,status\n2,Failure\n5,Failure\n10,End\n10,End\n10,End\n"), "--trial");
}

#[test]
fn any_column_whose_values_each_end_once_names_units() {
    let rows: String = (1..=8)
        .map(|car| format!("X{car},{},BRK\nX{car},{},ENG\nX{car},{},END\n", car + 2, 2 * car + 20, 100 + car))
        .collect();
    for name in ["vin", "chassis"] {
        assert_eq!(shape(plain(format!("{name},time,code\n{rows}"))), (16, 8, 836.0), "{name}");
    }
}

#[test]
fn a_blank_status_or_an_unknown_word_is_no_event() {
    assert_stops(plain("unit,time,event\na,3,\na,9,\nb,4,\nb,8,\n"), "blank");
    let file = "unit,time,status\na,3,failure\na,5,inspection\na,9,end\nb,4,failure\nb,8,end\n";
    assert_stops(plain(file), "'inspection'");
    assert_eq!(shape(flagged(file, "observed=status=failure")).0, 2);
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
