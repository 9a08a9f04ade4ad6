//! ETAS in space and time, against the plain double loop, quadrature and known truths.

use std::f64::consts::PI;

use pointproc::Events;
use pointproc::estimate::{FitOptions, fit};
use pointproc::hypothesis::internal::check_space;
use pointproc::models::internal::SpaceLikelihood;
use pointproc::models::{Model, Spec};
use pointproc_testkit::{close_on, faulted_catalogue, model, plain_space_likelihood, simulate};

const NUMBERS: &str = "mu=0.05,a=0.3,c=0.01,alpha=1,p=1.3,d=0.002,q=1.8,gamma=0.6,m0=3,m_max=7";

/// Its centroid lies on the equator, where the map's units are plain degrees.
const SQUARE: &str = "region=[[-1,-1],[1,-1],[1,1],[-1,1]]";

fn boxed(changes: &str) -> Box<dyn Model> {
    let plain = Spec::new("etas-space").parse(&format!("{NUMBERS},{SQUARE}")).unwrap();
    plain.parse(changes).unwrap().build().unwrap()
}

#[test]
fn the_fast_sums_agree_with_the_double_loop() {
    let (model, trial) = faulted_catalogue(6000);
    let (value, gradient) = plain_space_likelihood(&*model, &trial);
    let found = SpaceLikelihood::new(model.as_spatial().unwrap(), &trial).evaluate(&model.spec().values()[..8]);
    // The value moves with the unit of length, so its error is judged for each event.
    close_on(found.value, value, 6000.0, 1e-6);
    for index in 0..8 {
        // A slope's own standard deviation is its natural scale.
        close_on(found.gradient[index], gradient[index], (-found.hessian[index * 9]).sqrt(), 2e-3);
    }
}

/// The log-likelihood in the square, with both kernels integrated by the midpoint rule, extrapolated in space.
fn by_quadrature(model: &dyn Model, events: &Events) -> f64 {
    let spatial = model.as_spatial().unwrap();
    let law = spatial.law();
    let quakes = spatial.quakes(&events.trials()[0]);
    let length = events.longest();
    let in_time = |lag: f64| (1.0 + lag / law.c).powf(-law.p) * (-lag / law.tau).exp();
    let until = |end: f64| {
        let step = (end / law.c).ln_1p() / 4000.0;
        let lags = (0..4000).map(|node| law.c * ((f64::from(node) + 0.5) * step).exp_m1());
        lags.map(|lag| in_time(lag) * (lag + law.c) * step).sum::<f64>()
    };
    let total = if law.tau.is_finite() { until(60.0 * law.tau) } else { law.c / (law.p - 1.0) };
    let in_space = |parent: usize, point: [f64; 2]| {
        let spread = law.d * (law.gamma * quakes[parent].excess).exp();
        let square = (point[0] - quakes[parent].point[0]).powi(2) + (point[1] - quakes[parent].point[1]).powi(2);
        (law.q - 1.0) / (PI * spread) * (1.0 + square / spread).powf(-law.q)
    };
    let mut value = -4.0 * spatial.mu() * length;
    for (index, quake) in quakes.iter().enumerate() {
        let size = |parent: usize| law.a * (law.alpha * quakes[parent].excess).exp() / total;
        let effect = |parent| size(parent) * in_time(quake.time - quakes[parent].time) * in_space(parent, quake.point);
        value += (spatial.mu() + (0..index).map(effect).sum::<f64>()).ln();
        let on_grid = |steps: i32| {
            let width = 2.0 / f64::from(steps);
            let node = |step: i32| (f64::from(step) + 0.5) * width - 1.0;
            let values = (0..steps * steps).map(|cell| in_space(index, [node(cell / steps), node(cell % steps)]));
            values.sum::<f64>() * width * width
        };
        let inside = (4.0 * on_grid(400) - on_grid(200)) / 3.0;
        value -= size(index) * until(length - quake.time) * inside;
    }
    value
}

#[test]
fn the_likelihood_in_a_polygon_agrees_with_quadrature() {
    for changes in ["p=1.3", "p=0.8,tau=20"] {
        let model = boxed(changes);
        let events = simulate(&*model, 200.0, 0);
        close_on(model.log_likelihood(&events), by_quadrature(&*model, &events), events.count() as f64, 1e-5);
    }
}

#[test]
fn the_gradient_is_that_of_the_likelihood() {
    let model = boxed("p=0.9,tau=50");
    let events = simulate(&*model, 500.0, 0);
    let mut likelihood = SpaceLikelihood::new(model.as_spatial().unwrap(), &events.trials()[0]);
    let values = model.spec().values()[..9].to_vec();
    likelihood.move_to(&values);
    let gradient = likelihood.evaluate(&values).gradient;
    for index in 0..9 {
        let at = |factor: f64| {
            let mut moved = values.clone();
            moved[index] *= factor;
            likelihood.evaluate(&moved).value
        };
        close_on(gradient[index] * values[index], (at(1.0001) - at(0.9999)) / 0.0002, 10.0, 1e-5);
    }
}

/// Each estimate strays beyond four standard errors once in 16,000 times.
#[test]
fn a_fit_recovers_the_truth_across_the_180th_meridian() {
    let corners = [179.0, -1.0, -179.0, -1.0, -179.0, 1.0, 179.0, 1.0];
    let truth = boxed(&format!("region={corners:?}"));
    let events = simulate(&*truth, 6000.0, 0);
    let longitudes: Vec<f64> = events.trials()[0].iter().map(|event| event.place.unwrap()[0]).collect();
    assert!(longitudes.iter().any(|&east| east > 179.0) && longitudes.iter().any(|&east| east < -179.0));
    let options = FitOptions::new().background("uniform").fix_values("region", &corners).fix("m0=3").unwrap();
    let found = fit("etas-space", &events, &options).unwrap();
    for name in ["mu", "a", "c", "alpha", "p", "d", "q", "gamma", "b"] {
        let estimate = found.estimate(name).unwrap();
        close_on(estimate.value, truth.spec().get(name).unwrap()[0], estimate.standard_error.unwrap(), 4.0);
    }
}

/// With 200 runs at 5%, a count outside 2 to 21 has a chance of 0.1%.
#[test]
fn the_checks_hold_their_level_and_see_a_wrong_model() {
    let truth = boxed("b=1");
    let check = |model: &dyn Model, events: &Events, seed: u64| {
        let spatial = model.as_spatial().unwrap();
        let trial = &events.trials()[0];
        let found = check_space(spatial, trial, &spatial.scores(trial), seed);
        [found.counts, found.distances, found.magnitudes].map(Option::unwrap)
    };
    let runs: Vec<[f64; 3]> = (0..200).map(|seed| check(&*truth, &simulate(&*truth, 1000.0, seed), seed)).collect();
    for part in 0..3 {
        let rejected = runs.iter().filter(|run| run[part] <= 0.05).count();
        assert!((2..=21).contains(&rejected), "part {part} rejects {rejected} of 200");
    }
    let lumpy = model("etas-space", &format!("{NUMBERS},{SQUARE},sources=[[0.5,0.5,0.3,4]]"));
    for (part, other) in [lumpy, boxed("d=0.02"), boxed("b=1.5")].iter().enumerate() {
        assert!(check(&*truth, &simulate(&**other, 3000.0, 0), 0)[part] < 0.001, "part {part}");
    }
}
