//! NWB, as its schema has it. The files were written by tests/formats/make.py.

use crate::{SPIKES, assert_notes, assert_stops, offsets, open, shape};

const TABLES: &str = "formats/tables.nwb";
const COVERAGE: &str = "formats/coverage.nwb";

#[test]
fn units_are_found_wherever_and_however_they_are_stored() {
    for name in [TABLES, "formats/latest.nwb"] {
        assert_eq!(offsets(&open(name, "").unwrap()), SPIKES, "{name}");
    }
    assert_notes(open(TABLES, ""), "processing/ecephys/units");
}

#[test]
fn trials_lie_between_their_start_and_stop_whatever_else_they_hold() {
    assert_eq!(shape(open(TABLES, "windows=@")), (6, 2, 3.5));
    assert_eq!(shape(open(TABLES, "windows=@ windows_sheet=epochs")), (3, 1, 0.875));
    assert_stops(open(TABLES, "windows=@ windows_sheet=sleep"), "intervals/epochs");
}

#[test]
fn a_trial_without_its_onset_can_be_skipped() {
    let flags = "onsets=@ onset_column=go after=1";
    assert_stops(open(TABLES, flags), "--skip-bad-rows");
    assert_eq!(shape(open(TABLES, &format!("{flags} skip_bad_rows=yes"))), (2, 1, 1.0));
}

#[test]
fn every_kind_of_column_selects_units() {
    for condition in ["snr>=5.1", "is_good=True", "is_good=1", "electrode_group=CA1", "tags=deep", "kind=pyramidal"] {
        assert_eq!(open(TABLES, &format!("where={condition}")).unwrap().channel_names, ["3"], "{condition}");
    }
}

#[test]
fn time_that_was_invalid_or_unobserved_is_no_exposure() {
    assert_eq!(shape(open(COVERAGE, "")), (5, 1, 4.0 - 0.25));
    assert_eq!(shape(open(COVERAGE, "channel=area")), (5, 1, 4.0 - 0.25));
    assert_eq!(shape(open(COVERAGE, "windows=@")), (5, 2, 1.5 - 0.25 + 2.0));
    assert_eq!(shape(open(COVERAGE, "windows=@ where=id=3")), (3, 3, 1.5 - 0.25 + 2.0 + 2.0));
}
