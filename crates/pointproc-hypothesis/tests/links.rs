//! Links and synchrony, whatever the unit of time and the order of the channels.

use pointproc_core::{Event, Events, Trial};
use pointproc_hypothesis::links::{LinkOptions, links};
use pointproc_hypothesis::synchrony::{Method, SynchronyOptions, synchrony};
use pointproc_testkit::{close, model, simulate_trials, window};

fn driven(length: f64, trials: usize) -> Events {
    simulate_trials(&*model("hawkes", "mu=[8,9,10],alpha=[[0,0,0],[30,0,0],[0,0,0]],beta=200"), length, trials, 0)
}

/// The events with their times multiplied by `factor`, and their channels in reverse.
fn turned(events: &Events, factor: f64) -> Events {
    let turn = |trial: &Trial| {
        let all = trial.iter().map(|event| Event::new(event.offset * factor, 2 - event.channel, None));
        Trial::from_events(window(trial.window().length() * factor), all).unwrap()
    };
    Events::new(events.trials().iter().map(turn).collect(), 3).unwrap()
}

#[test]
fn a_link_is_the_same_in_any_unit_and_order() {
    let events = driven(300.0, 1);
    let [seconds, samples] =
        [&events, &turned(&events, 30_000.0)].map(|events| links(events, &LinkOptions::new()).unwrap());
    let [link, same] = [seconds.found()[0], samples.found()[0]];
    assert_eq!([link.source, link.target, same.source, same.target], [0, 1, 2, 1]);
    close(same.effect, link.effect, 1e-4);
    close(same.delay, 30_000.0 * link.delay, 1e-9);
    close(link.effect, 0.15, 0.25);
}

#[test]
fn a_correlogram_counts_every_pair() {
    let events = driven(20.0, 3);
    let result = links(&events, &LinkOptions::new().max_lag(0.08)).unwrap();
    let mut plain = vec![0; 80];
    for trial in events.trials() {
        let of = |channel: usize| trial.iter().filter(move |event| event.channel == channel);
        let lags = of(2).flat_map(|source| of(1).map(move |target| target.offset - source.offset));
        lags.filter(|lag| lag.abs() < 0.08).for_each(|lag| plain[((lag + 0.08) / 0.002) as usize] += 1);
    }
    assert_eq!(result.correlogram(2, 1).unwrap(), plain);
}

#[test]
fn synchrony_does_not_depend_on_the_order_of_the_channels() {
    let events = driven(1.0, 20);
    for method in [Method::Permutation, Method::Jitter] {
        let p_values = |events: &Events| {
            let found = synchrony(events, 0.005, &SynchronyOptions::new().method(method)).unwrap();
            found.results.iter().map(|test| test.p_value).collect::<Vec<_>>()
        };
        assert!(p_values(&events).iter().eq(p_values(&turned(&events, 1.0)).iter().rev()));
    }
}

#[test]
fn the_cumulants_of_jitter_agree_with_its_draws() {
    let events = driven(200.0, 1);
    let [quick, drawn] = [SynchronyOptions::new(), SynchronyOptions::new().resamples(20_000)]
        .map(|options| synchrony(&events, 0.005, &options).unwrap());
    assert!(quick.p_value_method.contains("cumulants"));
    for (quick, drawn) in quick.results.iter().zip(&drawn.results) {
        close(quick.statistic, drawn.statistic, 0.02);
        assert!((quick.p_value - drawn.p_value).abs() < 0.025, "{quick:?} {drawn:?}");
    }
}
