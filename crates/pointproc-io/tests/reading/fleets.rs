//! Rows of units, with their status.

use std::collections::BTreeSet;

use proptest::prelude::*;

use crate::{assert_stops, flagged, plain, shape};

/// Headers, each with its words for an event and for the end of observation.
const SPELLINGS: [(&str, &str, &str); 7] = [
    ("id,time,status", "1", "0"),
    ("Machine ID,Hours,Event", "Failure", "End"),
    ("system,time,censored", "0", "1"),
    ("unit,t,observed", "TRUE", "FALSE"),
    ("patient,days,status", "2", "1"),
    ("ID,Days,No.", "1", "0"),
    ("serial,time,type", "seal", "suspended"),
];

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_way_of_writing_a_fleet_reads_back_the_same(
        units in prop::collection::vec(prop::collection::btree_set(1..900u32, 2..7), 8..15),
        spelling in 0..SPELLINGS.len(),
        (closings_last, has_starts, has_total) in any::<(bool, bool, bool)>(),
    ) {
        let (header, event, end) = SPELLINGS[spelling];
        let has_starts = has_starts && spelling < 4;
        let mut rows = Vec::new();
        for (unit, times) in units.iter().enumerate() {
            let mut before = 0;
            for time in times {
                let closes = Some(time) == times.last();
                let start = if has_starts { format!(",{before}") } else { String::new() };
                rows.push((closes, format!("u{unit},{time},{}{start}\n", if closes { end } else { event })));
                before = *time;
            }
        }
        rows.sort_by_key(|row| row.0 && closings_last);
        let body: String = rows.into_iter().map(|row| row.1).collect();
        let file = format!("{header}{}\n{body}{}", if has_starts { ",start" } else { "" }, if has_total { "Total,9999,1\n" } else { "" });
        let data = plain(&file).unwrap();
        let read = |trial: &pointproc_core::Trial| trial.offsets().iter().chain([&trial.exposure()]).map(|&time| time as u32).collect();
        prop_assert_eq!(data.events.trials().iter().map(read).collect::<Vec<BTreeSet<u32>>>(), units, "{}", file);
    }
}

#[test]
fn roles_are_judged_on_the_whole_file() {
    let rows = |time: u32, status: u32| (0..6000).map(|unit| format!("{unit},{time},{status}\n")).collect::<String>();
    assert_eq!(shape(plain(format!("id,time,event\n{}{}", rows(3, 1), rows(5, 0)))), (6000, 6000, 30_000.0));
}

#[test]
fn a_column_that_does_not_fit_its_name_stops_the_run() {
    for (file, naming, flags, wanted) in [
        ("id,time,status\na,1,1\na,2,2\na,4,0\n", "--observed status=1", "observed=status=1", (1, 1, 4.0)),
        ("id,time,status\na,8,0\na,9,1\nb,2,1\nb,1,1\n", "--gaps", "gaps=yes", (3, 3, 20.0)),
        ("id,time,status\na,1,1\na,2,\na,4,0\n", "row 3", "skip_bad_rows=yes", (1, 1, 4.0)),
        ("id,time,status\na,1,1\na,3,0\na,4,0\n", "row 3", "observed=status=1", (1, 1, 4.0)),
        ("subject,trial,time\na,1,1\nb,1,2\na,2,4\n", "--trial trial,subject", "trial=trial,subject", (3, 3, 12.0)),
        ("time,count\n1,3\n2.5,1\n7,1\n8.2,1\n", "--count count", "ignore=count", (4, 1, 8.2)),
        ("unit,entry,time\na,5,2\na,5,8\n", "--ignore entry", "ignore=entry", (2, 1, 8.0)),
    ] {
        assert_stops(plain(file), naming);
        assert_eq!(shape(flagged(file, flags)), wanted, "{file}");
    }
}

#[test]
fn closing_rows_survive_a_choice_of_events() {
    let file = "unit,site,time,cause,event\na,x,1,seal,1\na,x,2,motor,1\na,x,5,,0\nb,y,3,motor,1\nb,y,4,,0\n";
    assert_eq!(shape(flagged(file, "where=cause=seal")), (1, 2, 9.0));
    assert_eq!(shape(flagged(file, "where=site!=y")), (2, 1, 5.0));
    assert_eq!(flagged(file, "channel=cause").unwrap().events.channel_counts(), [2, 1]);
    assert_eq!(shape(flagged("time,mag\n1,2.5\n2,3\n4,3.5\n", "where=mag>=3")), (2, 1, 4.0));
}

#[test]
fn units_that_ended_apart_are_not_stretched() {
    let fleet = |end: fn(u32) -> u32| {
        let unit = |unit: u32| (1..=end(unit)).map(move |time| format!("{unit},{time}.{unit}\n"));
        plain(format!("unit,time\n{}", (1..=8).flat_map(unit).collect::<String>())).unwrap()
    };
    let apart = fleet(|unit| 10 * unit);
    assert!(
        apart.events.trials().iter().all(|trial| trial.ends_at_event()) && apart.notes.concat().contains("Warning")
    );
    assert!(fleet(|_| 40).events.trials().iter().all(|trial| trial.exposure() == 40.8));
}
