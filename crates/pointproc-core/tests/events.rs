//! The rules of windows, history and ties.

use pointproc_core::{Event, Events, EventsError, Ties, Trial, Window};
use proptest::prelude::*;

fn events(times: &[f64]) -> Result<Events, EventsError> {
    Events::from_times(Window::new(0.0, 10.0)?, times.to_vec())
}

#[test]
fn bad_input_is_named() {
    let message = |times: &[f64]| events(times).unwrap_err().to_string();
    assert_eq!(message(&[3.4, 3.1]), "event 2 at 3.1 is earlier than the one before it, at 3.4; sort the times first");
    assert_eq!(message(&[1.0, f64::NAN]), "event 2 has the time NaN; it must be a finite number");
    assert_eq!(message(&[11.0]), "the event at 11 is after the window's end, 10; give a later end");
    for (start, end) in [(2.0, 1.0), (1.0, 1.0), (f64::NAN, 1.0), (0.0, f64::INFINITY), (-1e308, 1e308)] {
        assert!(Window::new(start, end).is_err());
    }
}

#[test]
fn the_start_is_history_and_the_end_is_inside() {
    let events = events(&[-1.0, 0.0, 5.0, 10.0]).unwrap();
    assert_eq!((events.count(), events.trials()[0].history()), (2, 2));
    assert!(events.trials()[0].ends_at_event());
}

#[test]
fn tie_rules() {
    let tied = events(&[1.0, 2.0, 2.0, 4.0]).unwrap();
    assert_eq!(tied.clone().resolve_ties(Ties::Merge, 1).unwrap().trials()[0].offsets(), [1.0, 2.0, 4.0]);
    assert_eq!(tied.clone().resolve_ties(Ties::Keep, 1).unwrap().tie_count(), 1);
    assert!(matches!(tied.resolve_ties(Ties::Error, 1), Err(EventsError::Ties { count: 1, time: 2.0, .. })));

    let window = Window::new(0.0, 2.0).unwrap();
    let across = Trial::from_events(window, [Event::new(1.0, 0, None), Event::new(1.0, 1, None)]).unwrap();
    let across = Events::new(vec![across], 2).unwrap();
    assert_eq!(across.clone().resolve_ties(Ties::Dither, 1).unwrap(), across);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn dithering_keeps_each_event_in_its_cell(mut days in prop::collection::vec(0..=10u8, 12..60), seed: u64) {
        days.sort();
        let times: Vec<f64> = days.into_iter().map(f64::from).collect();
        let before = events(&times).unwrap().with_resolution(1.0).unwrap();
        let after = before.clone().resolve_ties(Ties::Dither, seed).unwrap();
        prop_assert_eq!((after.count(), after.tie_count()), (before.count(), 0));
        let cells: Vec<f64> = after.trials()[0].all_offsets().iter().map(|offset| offset.ceil()).collect();
        prop_assert_eq!(cells, times);
    }
}
