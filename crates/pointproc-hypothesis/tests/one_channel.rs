//! Tests and checks against hand calculations, and their level and power by simulation.

use pointproc_core::internal::map_indexed;
use pointproc_core::{Events, Trial, Window};
use pointproc_estimate::{FitOptions, Intervals, fit};
use pointproc_hypothesis::*;
use pointproc_models::{Hawkes, Model, Poisson, Renewal};
use pointproc_testkit::{simulate, simulate_trials};

/// Holds the share of rejections to within four Monte Carlo errors of `wanted`, plus `slack`.
#[track_caller]
fn assert_rejects(runs: usize, wanted: f64, slack: f64, p_value: impl Fn(u64) -> f64 + Sync + Send) {
    let share =
        map_indexed(runs, |run| p_value(run as u64)).iter().filter(|&&p| p <= 0.05).count() as f64 / runs as f64;
    assert!(
        (share - wanted).abs() <= slack + 4.0 * (wanted * (1.0 - wanted) / runs as f64).sqrt(),
        "{share} is not {wanted}"
    );
}

#[test]
fn statistics_match_hand_calculations() {
    let statistic = |name: &str, events: &Events, options| test(name).unwrap().run(events, &options).unwrap().statistic;
    let close = |found: f64, wanted: f64| assert!((found - wanted).abs() < 1e-12, "{found} is not {wanted}");
    let trial = |end: f64, times: &[f64]| Trial::new(Window::new(0.0, end).unwrap(), times.to_vec()).unwrap();
    // One unit observed to a set time, one to its last failure, and one that never failed.
    let fleet = Events::new(vec![trial(10.0, &[1.0, 2.0]), trial(4.0, &[1.0, 4.0]), trial(7.0, &[])], 1).unwrap();
    close(statistic("laplace", &fleet, TestOptions::new()), -8.0 / (216.0f64 / 12.0).sqrt());
    close(statistic("mil-hdbk-189", &fleet, TestOptions::new()), 2.0 * 200f64.ln());

    let times = [0.5, 1.0, 1.2, 2.0, 2.1, 3.3, 4.0, 4.4, 6.0, 9.0];
    let events = Events::new(vec![trial(10.0, &times)], 1).unwrap();
    close(statistic("homogeneity", &events, TestOptions::new()), 3.6);
    let pairs: f64 =
        times.iter().flat_map(|t| times.iter().filter(move |&s| s < t).map(move |s| (0.5 * (s - t)).exp())).sum();
    let printed = (pairs - 2.0 * times.iter().map(|t| 1.0 - (0.5 * (t - 10.0)).exp()).sum::<f64>()) / 50f64.sqrt();
    close(statistic("mino-printed", &events, TestOptions::new().rate(1.0).beta(0.5)), printed);
    assert_eq!(
        test("mino-printed").unwrap().run(&events, &TestOptions::new()),
        Err(TestError::Needs("a known rate (--rate)"))
    );
}

#[test]
fn every_test_holds_its_level() {
    for (test, length) in tests().iter().flat_map(|test| [(test, 100.0), (test, 2500.0)]) {
        let options = if test.needs_rate() { TestOptions::new().rate(1.0) } else { TestOptions::new() }.replicates(39);
        assert_rejects(1500, 0.05, 0.005, |run| {
            let units = if test.needs_units() { 20 } else { 1 };
            test.run(
                &simulate_trials(&Poisson::new(1.0).unwrap(), length / units as f64, units, run),
                &options.clone().seed(run),
            )
            .unwrap()
            .p_value
        });
    }
}

#[test]
fn bursts_fool_laplace_and_not_lewis_robinson() {
    let p_value = |name, run| {
        test(name)
            .unwrap()
            .run(&simulate(&Renewal::gamma(0.4, 2.5).unwrap(), 1000.0, run), &TestOptions::new())
            .unwrap()
            .p_value
    };
    assert_rejects(1500, 0.215, 0.0, |run| p_value("laplace", run));
    assert_rejects(1500, 0.05, 0.0, |run| p_value("lewis-robinson", run));
}

#[test]
fn power_approaches_its_limit() {
    assert!((power::dachian_kutoyants(1.0, 1.0, 0.5, true, 0.05) - 0.723).abs() < 5e-4);
    let (length, shrink) = (10_000.0, 0.01);
    let p_value = |name, model: &dyn Model, options: TestOptions, run| {
        test(name).unwrap().run(&simulate(model, length, run), &options.beta(0.5)).unwrap().p_value
    };
    let (hawkes, mino) =
        (Hawkes::exponential(1.0, shrink, 0.5).unwrap(), Renewal::mino(1.0, -8.0 * shrink, 0.5).unwrap());
    assert_rejects(600, power::dachian_kutoyants(1.0, 1.0, 0.5, false, 0.05), 0.02, |run| {
        p_value("dachian-kutoyants", &hawkes, TestOptions::new(), run)
    });
    assert_rejects(600, power::nonparametric(2.0, 1.0, 0.05), 0.02, |run| {
        p_value("dachian-kutoyants-nonparametric", &hawkes, TestOptions::new().rate(1.0), run)
    });
    assert_rejects(600, power::mino(-8.0, 1.0, 0.5, false, 0.05), 0.04, |run| {
        p_value("mino", &mino, TestOptions::new(), run)
    });
}

#[test]
fn goodness_of_fit_holds_its_level_with_given_and_fitted_parameters() {
    let (truth, options) = (Renewal::weibull(0.7, 0.8).unwrap(), FitOptions::new().intervals(Intervals::Wald));
    assert_rejects(3000, 0.05, 0.003, |run| check_model(&truth, &simulate(&truth, 100.0, run)).unwrap().p_value);
    for length in [100.0, 5000.0] {
        assert_rejects(800, 0.05, 0.0, |run| {
            let events = simulate(&truth, length, run);
            check_fit(
                &fit("weibull-renewal", &events, &options).unwrap(),
                &events,
                &TestOptions::new().replicates(19).seed(run),
            )
            .unwrap()
            .p_value
        });
    }
    let clustered = simulate(&Hawkes::exponential(0.3, 1.4, 2.0).unwrap(), 2000.0, 0);
    let check = check_fit(&fit("mino", &clustered, &options).unwrap(), &clustered, &TestOptions::new()).unwrap();
    assert!(check.p_value < 0.01 && check.flaw == Flaw::Dependence, "{check:?}");
}

#[test]
fn the_likelihood_ratio_holds_its_level_with_beta_absent() {
    let fits = FitOptions::new();
    let p_value = |model: &dyn Model, run| {
        likelihood_ratio(
            &simulate(model, 100.0, run),
            ("poisson", &fits),
            ("hawkes", &fits),
            &TestOptions::new().replicates(19).seed(run),
        )
        .unwrap()
        .p_value
    };
    assert_rejects(800, 0.05, 0.0, |run| p_value(&Poisson::new(1.0).unwrap(), run));
    assert_eq!(p_value(&Hawkes::exponential(1.0, 6.0, 9.0).unwrap(), 0), 0.05);
}
