//! The vector kernels against plain loops, and whole analyses at several sizes.

use std::time::Duration;

use criterion::Criterion;
use pointproc::estimate::{FitOptions, fit};
use pointproc::hypothesis::{TestOptions, check_fit};
use pointproc::models::internal::{ExponentialLikelihood, Gaps, Likelihood, MinoLikelihood};
use pointproc::models::{Model, Spec};
use pointproc::simulate::Simulation;
use pointproc::special::InstructionSet;
use pointproc::{AnalyzeOptions, Events, Window, analyze};

fn model(name: &str, parameters: &str) -> Box<dyn Model> {
    Spec::new(name).parse(parameters).unwrap().build().unwrap()
}

fn draw(model: &dyn Model, end: f64) -> Events {
    Simulation::new(model, Window::new(0.0, end).unwrap()).run().unwrap()
}

/// The textbook recursion, with the exponential and logarithm of the standard library.
fn plain_hawkes(times: &[f64], end: f64, [mu, alpha, beta]: [f64; 3]) -> f64 {
    let (mut sum, mut state, mut last) = (0.0, 0.0, 0.0);
    for &time in times {
        state *= (-beta * (time - last)).exp();
        sum += (mu + alpha * state).ln();
        (state, last) = (state + 1.0, time);
    }
    sum - mu * end - alpha / beta * (times.len() as f64 - state * (-beta * (end - last)).exp())
}

/// Likelihoods, derivatives and simulation for 1e6 events, on one thread.
fn kernels(bench: &mut Criterion) {
    let (hawkes, mino) = (model("hawkes", "mu=0.5,alpha=1.2,beta=2"), model("mino", "mu=1,alpha=1,beta=5"));
    let (clustered, renewed, values) = (draw(&*hawkes, 8e5), draw(&*mino, 8e5), [0.5, 1.2, 2.0]);
    bench.bench_function("hawkes/value/plain", |b| {
        b.iter(|| plain_hawkes(clustered.trials()[0].offsets(), 8e5, values))
    });
    let (first, second) = (ExponentialLikelihood::new(&clustered), MinoLikelihood::new(Gaps::new(&renewed)));
    let one = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for set in [InstructionSet::Scalar, InstructionSet::Avx2, InstructionSet::Avx512] {
        let set = InstructionSet::limit(set);
        for (name, likelihood, process) in [("hawkes", &first as &dyn Likelihood, &*hawkes), ("mino", &second, &*mino)]
        {
            bench.bench_function(&format!("{name}/value/{set:?}"), |b| {
                b.iter(|| one.install(|| likelihood.value(&values)))
            });
            bench.bench_function(&format!("{name}/derivatives/{set:?}"), |b| {
                b.iter(|| one.install(|| likelihood.evaluate(&values)))
            });
            bench
                .bench_function(&format!("{name}/simulate/{set:?}"), |b| b.iter(|| one.install(|| draw(process, 8e5))));
        }
    }
}

fn workflows(bench: &mut Criterion) {
    let hawkes = model("hawkes", "mu=0.5,alpha=1.2,beta=2");
    for size in [1e3, 1e6] {
        let data = draw(&*hawkes, 0.8 * size).into();
        bench.bench_function(&format!("analyze/{size:e}"), |b| {
            b.iter(|| analyze(&data, &AnalyzeOptions::new()).unwrap())
        });
    }
    for size in [1e5, 1e6, 1e7] {
        let events = draw(&*hawkes, 0.8 * size);
        bench.bench_function(&format!("fit/{size:e}"), |b| {
            b.iter(|| fit("hawkes", &events, &FitOptions::new()).unwrap())
        });
    }
    let events = draw(&*hawkes, 800.0);
    let found = fit("hawkes", &events, &FitOptions::new()).unwrap();
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let work = || check_fit(&found, &events, &TestOptions::new()).unwrap();
        bench.bench_function(&format!("bootstrap/{threads}"), |b| b.iter(|| pool.install(work)));
    }
}

fn main() {
    let brief = Duration::from_millis(300);
    let mut bench =
        Criterion::default().sample_size(10).warm_up_time(brief).measurement_time(brief).configure_from_args();
    kernels(&mut bench);
    workflows(&mut bench);
}
