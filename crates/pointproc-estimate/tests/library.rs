//! What a program can do with a fit: store it, read its covariance, and bring an estimator of its own.

use pointproc_core::{Events, stream};
use pointproc_estimate::{Fit, FitError, FitOptions, Fitter, Intervals, estimators, fit, fit_with};
use pointproc_models::Spec;
use pointproc_testkit::{close, model, simulate, simulate_example, window};

#[test]
fn every_estimator_s_fit_survives_json() {
    for estimator in estimators() {
        let name = estimator.models()[0];
        let (spec, window, options, _) = estimator.trial_case(name, 150).unwrap();
        let events = simulate_example(&*spec.build().unwrap(), window.length(), 1);
        let before = fit(name, &events, &options.draws(100)).unwrap();
        let after: Fit = serde_json::from_str(&serde_json::to_string(&before).unwrap()).unwrap();
        assert_eq!(after.estimates(), before.estimates(), "{name}");
        assert_eq!(after.derived(), before.derived(), "{name}");
        assert_eq!(after.draw(&mut stream(3, 0)), before.draw(&mut stream(3, 0)), "{name}");
        assert_eq!(after.score(), before.score(), "{name}");
    }
}

#[test]
fn a_model_s_first_estimator_is_its_default() {
    for family in pointproc_models::families() {
        let Some(first) = estimators().iter().find(|one| one.models().contains(&family.name())) else { continue };
        let (spec, window) = family.example(100);
        let truth = spec.build().unwrap();
        let options = FitOptions::new().structure_of(&truth.spec());
        let found = fit(family.name(), &simulate_example(&*truth, window.length(), 2), &options).unwrap();
        assert_eq!(found.method(), first.method(), "{}", family.name());
    }
}

#[test]
fn the_covariance_is_the_inverse_information() {
    // With no trend, the information in (a, b) is n·[[1, T/2], [T/2, T²/3]].
    let times = (0..1000).map(|index| (f64::from(index) + 0.5) / 100.0).collect();
    let events = Events::from_times(window(10.0), times).unwrap();
    let matrix = fit("log-linear", &events, &FitOptions::new()).unwrap().covariance().unwrap();
    close(matrix[0][0], 4.0 / 1000.0, 1e-6);
    close(matrix[0][1], -6.0 / 10_000.0, 1e-6);
    close(matrix[1][1], 12.0 / 100_000.0, 1e-6);
}

/// 400 runs know a share of 0.95 to within 0.011, and this allows 3.5 of those.
fn assert_covers(what: &str, truth: f64, interval: impl Fn(u64) -> [f64; 2]) {
    let covered = (0..400).map(interval).filter(|ends| ends[0] <= truth && truth <= ends[1]).count();
    assert!((covered as f64 / 400.0 - 0.95).abs() < 0.038, "{what}: {covered} of 400");
}

#[test]
fn intervals_of_derived_quantities_cover_the_truth() {
    for (name, parameters, truth) in [
        ("hawkes", "mu=1,alpha=1.5,beta=3", 0.5),
        ("gamma-renewal", "shape=2,scale=0.25", 0.5),
        ("lognormal-renewal", "mu=-1,sigma=1", (-0.5f64).exp()),
        ("power-law", "shape=2,scale=20", 0.4),
    ] {
        let process = model(name, parameters);
        let options = FitOptions::new().intervals(Intervals::Wald);
        assert_covers(name, truth, |seed| {
            fit(name, &simulate(&*process, 500.0, seed), &options).unwrap().derived()[0].interval.unwrap()
        });
    }
}

/// A rate from the first half of the window alone.
#[derive(Debug)]
struct FirstHalf {
    knows_variance: bool,
}

impl Fitter for FirstHalf {
    fn name(&self) -> &'static str {
        "first-half"
    }

    fn estimate(&self, events: &Events) -> Result<Spec, FitError> {
        Ok(Spec::new("poisson").with_number("rate", events.truncated(0.5).unwrap().mean_rate()))
    }

    fn covariance(&self, estimate: &Spec, events: &Events) -> Option<Vec<Vec<f64>>> {
        self.knows_variance.then(|| vec![vec![2.0 * estimate.values()[0] / events.exposure()]])
    }
}

#[test]
fn intervals_of_a_user_s_estimator_cover_the_truth() {
    let process = model("poisson", "rate=2");
    for knows_variance in [false, true] {
        assert_covers("first half", 2.0, |seed| {
            let events = simulate(&*process, 200.0, seed);
            let found = fit_with(FirstHalf { knows_variance }, &events, &FitOptions::new().seed(seed)).unwrap();
            found.estimates()[0].interval.unwrap()
        });
    }
}

#[test]
fn an_option_that_a_family_cannot_use_is_named() {
    let events = simulate(&*model("poisson", "rate=2"), 100.0, 0);
    let found = fit("gamma-renewal", &events, &FitOptions::new().order(3)).unwrap();
    assert!(found.notes().iter().any(|note| note.contains("order")));
    assert!(fit("gamma-renewal", &events, &FitOptions::new().kernel("power")).is_err());
}

#[test]
fn a_screen_of_the_pairs_finds_the_links_of_the_full_fit() {
    let mut alpha = [[0.0; 8]; 8];
    let links = [[1, 0], [5, 2], [7, 7]];
    links.iter().for_each(|&[to, from]| alpha[to][from] = 0.8);
    let events = simulate(&*model("hawkes", &format!("mu={:?},alpha={alpha:?},beta=2", [0.5; 8])), 2000.0, 0);
    let screened = fit("hawkes", &events, &FitOptions::new().screen(true)).unwrap();
    let spec = screened.model().spec();
    let kept = |place: usize| spec.get("alpha").unwrap()[place] != 0.0;
    assert!(links.iter().all(|&[to, from]| kept(8 * to + from)) && (0..64).filter(|&place| kept(place)).count() <= 5);
    close(screened.log_likelihood(), screened.model().log_likelihood(&events), 1e-9);

    let zeros = (0..64).filter(|&place| !kept(place)).map(|place| format!("alpha[{}][{}]=0", place / 8, place % 8));
    let held = FitOptions::new().fix(&zeros.collect::<Vec<_>>().join(",")).unwrap();
    close(screened.log_likelihood(), fit("hawkes", &events, &held).unwrap().log_likelihood(), 1e-7);
}

#[test]
fn inhibition_under_a_piecewise_baseline_has_the_plain_likelihood() {
    let events = simulate(&*model("hawkes", "mu=[1,2],alpha=[[0.5,-3],[-4,0.2]],beta=2"), 500.0, 0);
    let found = fit("hawkes", &events, &FitOptions::new().baseline("piecewise").pieces(4)).unwrap();
    close(found.log_likelihood(), pointproc_core::log_likelihood(found.model(), &events), 1e-9);
}
