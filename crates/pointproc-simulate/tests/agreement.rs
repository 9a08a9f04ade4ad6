//! The simulators against their models' own compensators and against theory.
//!
//! About 250 checks at 4.5 standard errors or p = 1e-5: right code fails this file once in 400 seeds.

use pointproc_core::{Bound, Events, Process, residuals};
use pointproc_distributions::{Gamma, Weibull};
use pointproc_models::*;
use pointproc_simulate::{Method, SimulateError, Simulation, cox, daily};
use pointproc_special::internal::{integrate, kolmogorov_sf, mean_variance, sorted};
use pointproc_testkit::{hawkes, window};
use rand::RngExt;

#[track_caller]
fn assert_unit_exponential(process: &dyn Process, events: &Events, label: &str) {
    for gaps in residuals(process, events).into_iter().map(sorted) {
        let n = gaps.len() as f64;
        let distance = gaps
            .iter()
            .enumerate()
            .map(|(i, gap)| (1.0 - (-gap).exp() - (i as f64 + 0.5) / n).abs())
            .fold(0.0, f64::max);
        assert!(n > 300.0 && kolmogorov_sf(distance * n.sqrt()) > 1e-5, "{label}: {distance} on {n}");
        assert!((gaps.iter().sum::<f64>() - n).abs() < 4.5 * n.sqrt(), "{label}");
    }
}

#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, wanted: f64) {
    let values: Vec<f64> = values.collect();
    let (mean, variance) = mean_variance(&values);
    assert!((mean - wanted).abs() < 4.5 * (variance / values.len() as f64).sqrt(), "{mean} is not {wanted}");
}

fn counts(events: &Events) -> impl Iterator<Item = f64> {
    events.trials().iter().map(|trial| trial.count() as f64)
}

fn branching() -> Vec<Box<dyn Model>> {
    vec![
        hawkes("exp", "constant", "mu=1,alpha=1.2,beta=2"),
        hawkes("exp", "constant", "mu=[1,0.3],alpha=[[0.3,0.1],[1.5,0.2]],beta=[[1,2],[3,4]]"),
        hawkes("sum-exp", "constant", "mu=1,alpha=[0.1,6],beta=[0.3,20]"),
        hawkes("laguerre", "constant", "mu=1,alpha=[0.2,0.6,1],beta=2"),
        hawkes("weibull", "constant", "mu=1,alpha=0.4,shape=0.7,scale=0.5,mark_alpha=0.6,m0=3"),
        hawkes("power", "constant", "mu=1,alpha=0.1,c=0.1,p=1.6"),
        hawkes("step", "constant", "mu=1,alpha=[1,0.5],edges=[0.2,1]"),
    ]
}

#[test]
fn every_method_gives_unit_exponential_residuals() {
    let others = [
        hawkes("exp", "log-linear", "mu=3,alpha=0.5,beta=2,trend=-0.002"),
        hawkes("exp", "periodic", "mu=1,alpha=0.5,beta=2,period=30,cos1=1"),
        hawkes("exp", "piecewise", "mu=[1,0,3],breaks=[200,300],alpha=0.5,beta=2"),
        hawkes("exp", "constant", "mu=[1,2],alpha=[[0.5,-3],[-4,0.2]],beta=2"),
        hawkes("laguerre", "constant", "mu=1,alpha=[2,-9,4],beta=2,drive=[30,9],input_times=[1,40,75]"),
        Spec::new("mino").parse("mu=[1,2],alpha=[-1,2],beta=3").unwrap().build().unwrap(),
    ];
    let examples =
        families().iter().map(|family| family.example(1500)).map(|(spec, window)| (spec.build().unwrap(), window));
    for (model, window) in examples.chain(branching().into_iter().chain(others).map(|model| (model, window(700.0)))) {
        for method in [Method::Auto, Method::Inversion, Method::Thinning, Method::Exact, Method::Cluster] {
            match Simulation::new(&*model, window).method(method).trials(3).run() {
                Err(SimulateError::Unsuited { .. }) => assert!(matches!(method, Method::Exact | Method::Cluster)),
                events => assert_unit_exponential(&*model, &events.unwrap(), &format!("{method:?} {:?}", model.spec())),
            }
        }
    }
}

#[test]
fn long_runs_hold_across_slabs_and_stream_the_same_events() {
    let periodic = Box::new(Periodic::new(1.0, 0.0, vec![[1.7, 1.1]]).unwrap());
    for model in branching().into_iter().take(2).chain([periodic as Box<dyn Model>]) {
        let simulation = Simulation::new(&*model, window(60_000.0));
        let (events, mut streamed) = (simulation.run().unwrap(), Vec::new());
        assert_unit_exponential(&*model, &events, "long");
        let sink = |_, batch: &pointproc_simulate::Batch| {
            streamed.extend(batch.events());
            true
        };
        simulation.stream(sink).unwrap();
        assert!(events.trials()[0].iter().eq(streamed));
    }
}

#[test]
fn perfect_simulation_is_stationary_from_the_start() {
    for model in branching() {
        let events = Simulation::new(&*model, window(0.5)).method(Method::Perfect).trials(20_000).run().unwrap();
        let rates = model.as_hawkes().unwrap().stationary_rates().unwrap();
        events.split_channels().iter().zip(&rates).for_each(|(part, rate)| assert_mean(counts(part), 0.5 * rate));
    }
}

#[test]
fn counts_have_the_theoretical_mean_and_covariance() {
    for model in
        branching().iter().filter_map(|model| model.as_hawkes()).filter(|model| model.bartlett_spectrum(0.0).is_some())
    {
        // The covariance of the counts in two adjacent windows of length 1/2.
        let mean = model.stationary_rates().unwrap()[0] / 2.0;
        let wanted = integrate(0.0, 1.0, 10, |lag| lag.min(1.0 - lag) * model.covariance_density(lag).unwrap());
        for (method, skip) in
            [(Method::Perfect, 0.0), (Method::Cluster, 60.0), (Method::Thinning, 60.0), (Method::Exact, 60.0)]
        {
            if method != Method::Perfect && model.as_exponential().is_none() {
                continue;
            }
            let events = Simulation::new(model, window(skip + 1.0)).method(method).trials(20_000).run().unwrap();
            let half = |times: &[f64], from: f64| {
                times.iter().filter(|&&t| t > skip + from && t <= skip + from + 0.5).count() as f64 - mean
            };
            assert_mean(
                events.trials().iter().map(|trial| half(trial.offsets(), 0.0) * half(trial.offsets(), 0.5)),
                wanted,
            );
        }
    }
}

#[test]
fn simulation_continues_from_the_observed_history() {
    let past = Events::from_times(window(10.0), vec![9.0, 9.8, 9.9]).unwrap();
    let model = Hawkes::exponential(0.5, 1.2, 2.0).unwrap();
    let present = 0.5 + 1.2 * [1.0f64, 0.2, 0.1].iter().map(|lag| (-2.0 * lag).exp()).sum::<f64>();
    let wanted = 1.25 * 2.0 + (present - 1.25) * -(-1.6f64).exp_m1() / 0.8;
    for method in [Method::Exact, Method::Cluster, Method::Thinning, Method::Inversion] {
        assert_mean(
            counts(&Simulation::new(&model, window(1.0)).after(&past, 2.0).method(method).trials(8000).run().unwrap()),
            wanted,
        );
    }
    let model = Renewal::weibull(3.0, 0.3).unwrap();
    let quiet = Simulation::new(&model, window(1.0)).after(&past, 0.2).trials(8000).run().unwrap();
    assert_mean(counts(&quiet).map(|count| f64::from(count == 0.0)), (1.0f64 / 27.0 - 1.0).exp());
}

#[test]
fn processes_from_closures_and_parts() {
    let two_memory = |t: f64, _, last: &[f64]| 1.0 + last.iter().map(|last| (last - t).exp()).sum::<f64>();
    let modified = || {
        ModifiedRenewal::new(Weibull::from_shape_scale(0.5, 9.0).unwrap(), Gamma::from_shape_scale(2.0, 0.4).unwrap())
    };
    let processes: [Box<dyn Process>; 4] = [
        Box::new(CustomProcess::new(2, two_memory, |_, _, _| Bound::new(3.0, f64::INFINITY))),
        Box::new(CustomRate::new(|t| 1.0 + t.sin(), 2.0)),
        Box::new(modified()),
        Box::new(Superposition::new(vec![Box::new(modified()), Box::new(Hawkes::exponential(1.0, 1.0, 2.0).unwrap())])),
    ];
    for (process, method) in
        processes.iter().flat_map(|process| [(process, Method::Thinning), (process, Method::Inversion)])
    {
        assert_unit_exponential(
            &**process,
            &Simulation::of_process(&**process, window(20.0)).method(method).trials(40).run().unwrap(),
            "closure",
        );
    }
    // A mixed Poisson count has the variance of the rate on top of its mean.
    let mixed = cox(|random| Poisson::new(random.random_range(0.0..12.0)).unwrap(), window(1.0), 5000, 0).unwrap();
    assert_mean(counts(&mixed).map(|count| (count - 6.0).powi(2)), 6.0 + 12.0);
    assert_mean(
        (0..200).map(|seed| daily(&Poisson::new(0.1).unwrap(), window(365.0), seed).unwrap().count() as f64),
        36.5,
    );
}

#[test]
fn failures_are_reported() {
    let lying = CustomRate::new(|_| 3.0, 2.0);
    assert!(matches!(Simulation::of_process(&lying, window(10.0)).run(), Err(SimulateError::Bound { .. })));
    let exploding = hawkes("sum-exp", "constant", "mu=1,alpha=[3,1],beta=[2,2]");
    for method in [Method::Cluster, Method::Thinning] {
        let stopped = Simulation::new(&*exploding, window(100.0)).method(method).cap(5000).run();
        assert!(matches!(stopped, Err(SimulateError::Cap { cap: 5000, .. })));
    }
    let stopped = Simulation::new(&Hawkes::exponential(1.0, 3.0, 2.0).unwrap(), window(100.0)).run();
    assert!(matches!(stopped, Err(SimulateError::Cap { cap: 1_000_000, .. })));
    for method in [Method::Auto, Method::Thinning] {
        let fading = Simulation::new(&LogLinear::new(0.0, -1.0).unwrap(), window(1.0)).method(method).count(100).run();
        assert!(matches!(fading, Err(SimulateError::DiedOut { wanted: 100, .. })));
    }
    let counted = Simulation::new(&Poisson::new(1.0).unwrap(), window(1.0)).count(1234).run().unwrap();
    assert!(counted.count() == 1234 && counted.trials()[0].ends_at_event());
}
