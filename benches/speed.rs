//! The vector kernels and shortcuts against plain loops, two threads against one, and whole analyses at several sizes.

use pointproc_testkit::{close_on, faulted_catalogue, plain_space_likelihood};
use std::time::Duration;

use criterion::Criterion;
use pointproc::estimate::{FitOptions, fit};
use pointproc::hypothesis::synchrony::{SynchronyOptions, synchrony};
use pointproc::hypothesis::{TestOptions, check_fit};
use pointproc::io::{ReadOptions, read_from};
use pointproc::models::internal::{ExponentialLikelihood, Gaps, Likelihood, MinoLikelihood, SpaceLikelihood};
use pointproc::models::{Model, Spec};
use pointproc::simulate::{Method, Simulation};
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
        if InstructionSet::limit(set) != set {
            break;
        }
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
}

/// The same work on one thread and on two, beside a plain loop that shows what the machine can give.
fn threads(bench: &mut Criterion) {
    let hawkes = model("hawkes", "mu=0.5,alpha=1.2,beta=2");
    let events = draw(&*hawkes, 800.0);
    let found = fit("hawkes", &events, &FitOptions::new()).unwrap();
    let trials = |model: &dyn Model, end, count| {
        Simulation::new(model, Window::new(0.0, end).unwrap()).trials(count).run().unwrap()
    };
    let spikes = trials(&*model("poisson", "rate=[30,30,30,30]"), 2.0, 100);
    let sliding = SynchronyOptions::new().window(0.1).resamples(999);
    let spin = || (0..2_000_000).fold(0.5f64, |x, _| std::hint::black_box(x).cos());
    let works: [(&str, &(dyn Fn() + Sync)); 4] = [
        ("loop", &|| assert!(matches!(rayon::join(spin, spin), (0.7.., 0.7..)))),
        ("bootstrap", &|| drop(check_fit(&found, &events, &TestOptions::new()).unwrap())),
        ("permutations", &|| drop(synchrony(&spikes, 0.005, &sliding).unwrap())),
        ("trials", &|| drop(trials(&*hawkes, 800.0, 1000))),
    ];
    for ((name, work), threads) in works.into_iter().flat_map(|work| [(work, 1), (work, 2)]) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        bench.bench_function(&format!("threads/{name}/{threads}"), |b| b.iter(|| pool.install(work)));
    }
}

/// The sum over all earlier events that defines the ETAS intensity, and the sum of its logarithms.
fn plain_etas(events: &Events, [mu, k, c, p, alpha]: [f64; 5]) -> f64 {
    let all: Vec<_> = events.trials()[0]
        .iter()
        .map(|event| (event.offset, k * (alpha * (event.mark.unwrap() - 3.0)).exp()))
        .collect();
    let rate =
        |at: usize| mu + all[..at].iter().map(|&(time, weight)| weight * (all[at].0 - time + c).powf(-p)).sum::<f64>();
    (0..all.len()).map(|at| rate(at).ln()).sum()
}

/// Each shortcut beside the plain way to the same answer, on one thread.
fn shortcuts(bench: &mut Criterion) {
    let one = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut time = |name: &str, work: &(dyn Fn() -> f64 + Sync)| {
        bench.bench_function(name, |b| b.iter(|| one.install(work)));
    };
    let etas = model("etas", "mu=1,k=0.02,c=0.01,alpha=1,p=1.3,m0=3");
    let quakes = Simulation::new(&*etas, Window::new(0.0, 1e9).unwrap()).count(10_000).run().unwrap();
    time("etas/plain", &|| plain_etas(&quakes, [1.0, 0.02, 0.01, 1.3, 1.0]));
    time("etas/quick", &|| etas.log_likelihood(&quakes));

    for count in [20_000, 200_000] {
        let (model, trial) = faulted_catalogue(count);
        let values = &model.spec().values()[..8];
        let quick = || SpaceLikelihood::new(model.as_spatial().unwrap(), &trial).evaluate(values).value;
        time(&format!("etas-space/quick/{count}"), &quick);
        if count == 20_000 {
            let found = quick();
            time("etas-space/plain/20000", &|| {
                let plain = plain_space_likelihood(&*model, &trial).0;
                close_on(found, plain, 20_000.0, 1e-6);
                plain
            });
        }
    }

    let network = model("hawkes", &format!("mu={:?},alpha={:?},beta=2", [0.5; 10], [[0.12; 10]; 10]));
    let (spikes, held) = (draw(&*network, 8e3), |beta: f64| FitOptions::new().fix_values("beta", &[beta]));
    let height = |options: &FitOptions| fit("hawkes", &spikes, options).unwrap().log_likelihood();
    time("screen/plain", &|| (-8..10).map(|power| height(&held(3f64.powi(power)))).fold(f64::MIN, f64::max));
    time("screen/quick", &|| height(&FitOptions::new()));
    for (name, method) in [("cluster/plain", Method::Thinning), ("cluster/quick", Method::Cluster)] {
        let simulation = || Simulation::new(&*network, Window::new(0.0, 8e4).unwrap()).method(method);
        time(name, &|| simulation().run().unwrap().count() as f64);
    }

    // A space as the separator keeps a file off the bulk path.
    for (name, separator) in [("csv/plain", ' '), ("csv/quick", ',')] {
        let rows = (1..1_000_000).map(|row| format!("{}{separator}{}\n", f64::from(row) / 7.0, row % 5));
        let text = format!("time{separator}channel\n{}", rows.collect::<String>());
        time(name, &|| read_from(text.as_bytes(), name, &ReadOptions::new()).unwrap().events.exposure());
    }
}

fn main() {
    let brief = Duration::from_millis(300);
    let mut bench =
        Criterion::default().sample_size(10).warm_up_time(brief).measurement_time(brief).configure_from_args();
    kernels(&mut bench);
    shortcuts(&mut bench);
    threads(&mut bench);
    workflows(&mut bench);
}
