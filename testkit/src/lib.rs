//! Helpers that the tests of several crates share. They panic where a test should fail.

use pointproc_core::{Covariates, Events, Trial, Window};
use pointproc_models::{Model, Spec};
use pointproc_simulate::Simulation;

/// Asserts that two numbers differ by at most `tolerance` times `scale`.
#[track_caller]
pub fn close_on(found: f64, wanted: f64, scale: f64, tolerance: f64) {
    assert!((found - wanted).abs() <= tolerance * scale.abs(), "{found:e} is not {wanted:e}");
}

/// Asserts a relative error of at most `tolerance`.
#[track_caller]
pub fn close(found: f64, wanted: f64, tolerance: f64) {
    close_on(found, wanted, wanted, tolerance);
}

/// The window from 0 to `length`.
pub fn window(length: f64) -> Window {
    Window::new(0.0, length).unwrap()
}

/// The model with parameters such as `mu=1,alpha=2`.
pub fn model(name: &str, parameters: &str) -> Box<dyn Model> {
    Spec::new(name).parse(parameters).unwrap().build().unwrap()
}

/// The Hawkes model with that kernel and baseline.
pub fn hawkes(kernel: &str, baseline: &str, parameters: &str) -> Box<dyn Model> {
    let form = Spec::new("hawkes").with_option("kernel", kernel).with_option("baseline", baseline);
    form.parse(parameters).unwrap().build().unwrap()
}

/// One trial from 0 to `length`.
pub fn simulate(model: &dyn Model, length: f64, seed: u64) -> Events {
    simulate_trials(model, length, 1, seed)
}

/// Several such trials.
pub fn simulate_trials(model: &dyn Model, length: f64, trials: usize, seed: u64) -> Events {
    Simulation::new(model, window(length)).trials(trials).seed(seed).run().unwrap()
}

/// Events that suit the model of a family's example: one trial, or ten units if it has the covariate `x`.
pub fn simulate_example(model: &dyn Model, length: f64, seed: u64) -> Events {
    if model.spec().get("b_x").is_none() {
        return simulate(model, length, seed);
    }
    let unit = |number: u8| {
        let covariates = Covariates::fixed(["x".to_owned()].into(), &[-f64::from(number) / 2.0]).unwrap();
        Trial::new(window(length), Vec::new()).unwrap().with_covariates(covariates)
    };
    let fleet = Events::new((0..10).map(unit).collect(), 1).unwrap();
    Simulation::new(model, window(length)).like(&fleet).seed(seed).run().unwrap()
}

/// The log-likelihood of `etas-space` and its gradient, by the plain double loop. The model has a uniform background and
/// no taper, and counts aftershocks over the whole plane.
pub fn plain_space_likelihood(model: &dyn Model, trial: &Trial) -> (f64, [f64; 8]) {
    let spatial = model.as_spatial().unwrap();
    let [mu, a, c, alpha, p, d, q, gamma] = model.spec().values()[..8].try_into().unwrap();
    let quakes = spatial.quakes(trial);
    let length = trial.window().length();
    let mut value = -spatial.background_rate() * length;
    let mut gradient = [0.0; 8];
    gradient[0] = value / mu;
    let spreads: Vec<f64> = quakes.iter().map(|quake| d * (gamma * quake.excess).exp()).collect();
    let sizes: Vec<f64> = quakes.iter().map(|quake| a * (alpha * quake.excess).exp()).collect();
    let norm = (p - 1.0) / c * (q - 1.0) / std::f64::consts::PI;
    for target in quakes.iter().filter(|quake| quake.is_scored()) {
        let mut rate = mu;
        let mut slopes = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        for (index, source) in quakes.iter().enumerate().take_while(|source| source.1.time < target.time) {
            let lag = 1.0 + (target.time - source.time) / c;
            let square = (target.point[0] - source.point[0]).powi(2) + (target.point[1] - source.point[1]).powi(2);
            let far = 1.0 + square / spreads[index];
            let [log_lag, log_far] = [lag.ln(), far.ln()];
            let effect = norm * sizes[index] / spreads[index] * (-p * log_lag - q * log_far).exp();
            let by_spread = q - 1.0 - q / far;
            let by_c = (p - 1.0 - p / lag) / c;
            let own = [
                0.0,
                1.0 / a,
                by_c,
                source.excess,
                1.0 / (p - 1.0) - log_lag,
                by_spread / d,
                1.0 / (q - 1.0) - log_far,
                by_spread * source.excess,
            ];
            rate += effect;
            (0..8).for_each(|k| slopes[k] += effect * own[k]);
        }
        value += rate.ln();
        (0..8).for_each(|k| gradient[k] += slopes[k] / rate);
    }
    for (quake, size) in quakes.iter().zip(sizes) {
        for (sign, until) in [(1.0, length - quake.time), (-1.0, (-quake.time).max(0.0))] {
            let lag = 1.0 + until / c;
            let left = sign * size * lag.powf(1.0 - p);
            value += left;
            gradient[1] += left / a;
            gradient[2] += left * (p - 1.0) * (1.0 - 1.0 / lag) / c;
            gradient[3] += left * quake.excess;
            gradient[4] -= left * lag.ln();
        }
    }
    (value, gradient)
}

/// A model for that loop with a realistic decay, and a catalogue of so many of its events along a few faults.
pub fn faulted_catalogue(count: usize) -> (Box<dyn Model>, Trial) {
    let numbers =
        "a=0.35,c=0.01,alpha=1.3,p=1.15,d=0.0002,q=1.7,gamma=0.9,m0=3,m_max=7.5,region=[[0,0],[6,0],[6,6],[0,6]]";
    let source = |index: u8| {
        let along = f64::from(index % 50) / 10.0 + 0.5;
        [along, [along, 5.0 - along / 3.0, 1.0 + along.sin() / 2.0][usize::from(index / 50)], 0.08, 1.0 / 150.0]
    };
    let sources: Vec<f64> = (0..150).flat_map(source).collect();
    let truth = Spec::new("etas-space").parse(numbers).unwrap().with_number("mu", 1.0).with_list("sources", &sources);
    let drawn = simulate(&*truth.build().unwrap(), count as f64, 1);
    let trial = &drawn.trials()[0];
    let events = trial.iter().take(count);
    let plain =
        Spec::new("etas-space").parse(numbers).unwrap().with_number("mu", 0.02).with_option("integral", "plane");
    (plain.build().unwrap(), Trial::from_events(window(trial.offsets()[count - 1]), events).unwrap())
}
