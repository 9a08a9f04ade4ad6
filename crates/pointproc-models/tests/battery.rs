//! Every model against naive sums, quadrature and finite differences.

use pointproc_core::{Event, Events, Process, Trial, Window, log_likelihood, replay, residuals, stream};
use pointproc_models::internal::*;
use pointproc_models::*;
use pointproc_special::InstructionSet;
use pointproc_special::internal::integrate;
use pointproc_testkit::{close_on, hawkes};
use rand::RngExt;

/// Sums near zero have lost their relative accuracy.
fn close(found: f64, wanted: f64, tolerance: f64) {
    close_on(found, wanted, wanted.abs().max(1e-3), tolerance);
}

/// Uniform events with history and marks, in three unequal trials of which one is empty.
fn scatter(count: usize, channels: usize, length: f64) -> Events {
    let mut random = stream(1, 0);
    let mut trial = |start: f64, length: f64, count: usize| {
        let event = |_| {
            Event::new(
                random.random_range(-0.1..1.0) * length,
                random.random_range(0..channels),
                Some(random.random_range(3.0..5.0)),
            )
        };
        Trial::from_events(Window::from_length(start, length).unwrap(), (0..count).map(event)).unwrap()
    };
    Events::new(
        vec![trial(2.0, length, count), trial(0.0, 0.3 * length, 0), trial(5.0, 0.5 * length, count / 2)],
        channels,
    )
    .unwrap()
}

/// The events rounded down to eighths, which makes ties.
fn tied(events: &Events) -> Events {
    let rounded = |event: Event| Event::new((event.offset * 8.0).floor() / 8.0, event.channel, event.mark);
    let trial = |trial: &Trial| Trial::from_events(trial.window(), trial.iter().map(rounded)).unwrap();
    Events::new(events.trials().iter().map(trial).collect(), events.channels()).unwrap()
}

fn hawkes_variants() -> Vec<Box<dyn Model>> {
    vec![
        hawkes("exp", "log-linear", "mu=1,alpha=0.5,beta=2,trend=-0.1"),
        hawkes("exp", "constant", "mu=[1,2],alpha=[[0.5,0.1],[0.3,0.2]],beta=[[1,2],[3,4]]"),
        hawkes("sum-exp", "periodic", "mu=1,alpha=[0.1,3],beta=[0.5,20],period=3,cos1=0.5,sin2=0.3"),
        hawkes("laguerre", "piecewise", "mu=[1,2,0.5],breaks=[4,9],alpha=[0.2,0.3,0.4],beta=2"),
        hawkes(
            "laguerre",
            "constant",
            "mu=1,alpha=[0.2,0.3],beta=2,drive=[1,2,1],input_times=[1,4,7.5],input_sizes=[1,2,0.5]",
        ),
        hawkes("weibull", "constant", "mu=1,alpha=0.5,shape=2,scale=0.7,mark_alpha=0.4,m0=3"),
        hawkes("power", "constant", "mu=[1,2],alpha=[[0.05,0.01],[0.03,0.02]],c=0.05,p=1"),
        hawkes("step", "constant", "mu=1,alpha=[0.5,0.2],edges=[0.2,1]"),
        family("etas").unwrap().example(10).0.build().unwrap(),
    ]
}

fn all_models() -> Vec<Box<dyn Model>> {
    let inhibited = [
        hawkes("exp", "constant", "mu=[1,2],alpha=[[0.5,-3],[-4,0.2]],beta=2"),
        hawkes("laguerre", "constant", "mu=1,alpha=[2,-9,4],beta=2"),
        hawkes("step", "constant", "mu=1,alpha=[0.5,-2],edges=[0.2,0.5]"),
        Spec::new("mino").parse("mu=[1,2],alpha=[-1,2],beta=3").unwrap().build().unwrap(),
    ];
    families()
        .iter()
        .map(|family| family.example(10).0.build().unwrap())
        .chain(hawkes_variants())
        .chain(inhibited)
        .collect()
}

#[test]
fn specs_round_trip_and_fast_paths_match_the_generic_ones() {
    for model in all_models() {
        assert_eq!(model.spec().build().unwrap().spec(), model.spec());
        let events = scatter(60, model.channels(), 10.0);
        let (fast, plain) = (model.log_likelihood(&events), log_likelihood(&*model, &events));
        assert!(fast == plain || (fast - plain).abs() < 1e-10 * plain.abs(), "{model:?}");
        model
            .residuals(&events)
            .concat()
            .iter()
            .zip(residuals(&*model, &events).concat())
            .for_each(|(a, b)| close(*a, b, 1e-9));
    }
}

#[test]
fn compensators_match_quadrature_and_bounds_hold() {
    for model in all_models() {
        let events = scatter(30, model.channels(), 1.5);
        let mut state = replay(&*model, &events.trials()[0]);
        state.record(0, Some(4.0));
        state.advance(1.501);
        let (mut wanted, mut rates) = (vec![0.0; model.channels()], vec![0.0; model.channels()]);
        state.compensators(6.501, &mut wanted);
        let (mut sums, mut bound, steps) = (vec![0.0; model.channels()], state.bound(), 100_000);
        for step in 0..steps {
            let time = 1.501 + 5.0 * (f64::from(step) + 0.5) / f64::from(steps);
            state.advance(time);
            state.intensities(&mut rates);
            bound = if time > bound.until { state.bound() } else { bound };
            assert!(rates.iter().sum::<f64>() <= bound.rate * (1.0 + 1e-12), "{model:?} at {time}");
            sums.iter_mut().zip(&rates).for_each(|(sum, rate)| *sum += rate * 5.0 / f64::from(steps));
        }
        sums.iter().zip(wanted).for_each(|(sum, wanted)| close(*sum, wanted, 2e-4));
    }
}

#[test]
fn the_residuals_of_a_sparse_network_match_the_generic_ones() {
    let mut alpha = [[0.0; 8]; 8];
    (alpha[1][0], alpha[1][4], alpha[2][2], alpha[5][1]) = (0.9, -6.0, 0.5, -0.3);
    let model = hawkes("exp", "constant", &format!("mu={:?},alpha={alpha:?},beta=2", [0.5; 8]));
    for events in [scatter(300, 8, 30.0), tied(&scatter(300, 8, 30.0))] {
        let [fast, plain] = [model.residuals(&events).concat(), residuals(&*model, &events).concat()];
        assert_eq!(fast.len(), plain.len());
        fast.into_iter().zip(plain).for_each(|(fast, plain)| close(fast, plain, 1e-9));
    }
}

/// The intensity as the sum over all earlier events that defines it.
fn naive_intensity(model: &Hawkes, trial: &Trial, at: Event) -> f64 {
    let (factor, rate) = model.background(at.channel);
    let effect = |past: Event| {
        let (pair, alpha) = (at.channel * model.channels() + past.channel, model.alpha(at.channel, past.channel));
        model.weight(past.mark)
            * (0..alpha.len()).map(|k| alpha[k] * model.kernel().value(pair, k, at.offset - past.offset)).sum::<f64>()
    };
    factor * rate.rate(trial.window().start(), at.offset)
        + trial.iter().filter(|past| past.offset < at.offset).map(effect).sum::<f64>()
}

fn naive_log_likelihood(model: &Hawkes, events: &Events) -> f64 {
    let mut sum = 0.0;
    for trial in events.trials() {
        sum += trial.inside().map(|event| naive_intensity(model, trial, event).ln()).sum::<f64>();
        for receiver in 0..model.channels() {
            let ((factor, rate), end) = (model.background(receiver), trial.window().length());
            sum -= factor * rate.cumulative(trial.window().start(), end);
            for past in trial.iter() {
                for (k, alpha) in model.alpha(receiver, past.channel).iter().enumerate() {
                    let mass =
                        |lag: f64| model.kernel().integral(receiver * model.channels() + past.channel, k, lag.max(0.0));
                    sum -= model.weight(past.mark) * alpha * (mass(end - past.offset) - mass(-past.offset));
                }
            }
        }
    }
    sum
}

#[test]
fn recursions_equal_the_naive_sum_with_and_without_ties() {
    let etas = |c, p| Box::new(Hawkes::etas(0.1, 0.02, c, 1.3, p, 3.0, 1.0).unwrap()) as Box<dyn Model>;
    for model in hawkes_variants().into_iter().chain([etas(1e-6, 0.3), etas(1e-3, 0.87), etas(0.5, 9.0)]) {
        let (Some(hawkes), None) = (model.as_hawkes(), model.spec().get("drive")) else { continue };
        let events = scatter(400, model.channels(), 50.0);
        for events in [tied(&events), events] {
            close(model.log_likelihood(&events), naive_log_likelihood(hawkes, &events), 1e-9);
        }
    }
}

/// With a decay for each pair, every source takes the general path by itself.
#[test]
fn one_pass_for_all_channels_equals_a_pass_for_each() {
    let weights = "mu=[1,2,1],alpha=[[0.5,-3,1],[-4,0.2,-1],[1,1,-6]]";
    let models =
        ["2", "[[2,2,2],[2,2,2],[2,2,2]]"].map(|beta| hawkes("exp", "constant", &format!("{weights},beta={beta}")));
    for events in [scatter(300, 3, 50.0), tied(&scatter(300, 3, 50.0))] {
        let design = Design::new(&events);
        for receiver in 0..3 {
            let [quick, plain] = models.each_ref().map(|model| {
                let (hawkes, values) = (model.as_hawkes().unwrap(), model.spec().values());
                let layout = Layout::new(hawkes);
                let row: Vec<f64> = layout.rows[receiver].iter().map(|&at| values[at]).collect();
                let features = design.features(hawkes, &layout, receiver, &design.targets(receiver), false, true);
                let silence = design.silence(hawkes, &layout, receiver, &row, true, &Default::default());
                assert!(silence.integrals[0][0] > 1.0);
                let responses = features.into_iter().flat_map(|feature| feature.columns).flatten();
                responses.chain([silence.integrals[0][0]]).chain(silence.integrals[1..].concat()).collect::<Vec<_>>()
            });
            assert_eq!(quick.len(), plain.len());
            quick.into_iter().zip(plain).for_each(|(quick, plain)| close(quick, plain, 1e-7));
        }
    }
}

#[test]
fn pair_sums_equal_their_definitions() {
    let (events, decays) = (tied(&scatter(80, 2, 10.0)), [0.01, 0.1, 0.5, 1.0, 2.0, 5.0, 20.0, 90.0]);
    for (sums, beta) in pair_sums(&events, decays).iter().zip(decays) {
        let (mut at_events, mut integrals, mut products) = ([0.0; 4], [0.0; 2], [0.0; 4]);
        for trial in events.trials() {
            let over = |from: f64, rate: f64, centre: f64| {
                ((rate * (centre - from)).exp() - (rate * (centre - trial.window().length())).exp()) / rate
            };
            for a in trial.inside() {
                integrals[a.channel] += over(a.offset, beta, a.offset);
                for b in trial.inside() {
                    let pair = 2 * a.channel + b.channel;
                    products[pair] += over(a.offset.max(b.offset), 2.0 * beta, 0.5 * (a.offset + b.offset));
                    if a.offset > b.offset {
                        at_events[pair] += (beta * (b.offset - a.offset)).exp();
                    }
                }
            }
        }
        let found = sums.at_events.iter().chain(&sums.integrals).chain(&sums.products);
        found.zip([&at_events[..], &integrals, &products].concat()).for_each(|(a, b)| close(*a, b, 1e-9));
    }
}

fn check_derivatives(likelihood: &dyn Likelihood, model: &dyn Model, events: &Events, skip: usize) {
    let values = model.spec().values();
    let at = likelihood.evaluate(&values);
    close(at.value, log_likelihood(model, events), 1e-11);
    close(likelihood.value(&values), at.value, 1e-12);
    // The time of a mainshock is never estimated, and has no derivative.
    for index in (skip..values.len()).filter(|index| !model.spec().range("t0").contains(index)) {
        let step = 1e-5 * values[index].abs();
        let moved = |sign: f64| {
            likelihood.evaluate(
                &(0..values.len()).map(|i| values[i] + f64::from(i == index) * sign * step).collect::<Vec<_>>(),
            )
        };
        let (up, down) = (moved(1.0), moved(-1.0));
        close(at.gradient[index], (up.value - down.value) / (2.0 * step), 1e-5);
        (0..values.len()).for_each(|other| {
            close(
                at.hessian[index * values.len() + other],
                (up.gradient[other] - down.gradient[other]) / (2.0 * step),
                1e-5,
            )
        });
    }
}

#[test]
fn derivatives_match_differences_on_every_instruction_set() {
    for set in [InstructionSet::Scalar, InstructionSet::Avx2, InstructionSet::Avx512] {
        InstructionSet::limit(set);
        for events in [scatter(37, 1, 10.0), scatter(20_001, 1, 300.0)] {
            for family in families() {
                if let Some(likelihood) = family.likelihood(&events) {
                    check_derivatives(&*likelihood, &*family.example(50).0.build().unwrap(), &events, 0);
                }
            }
            for beta in [0.01, 3.0, 5000.0] {
                check_derivatives(
                    &ExponentialLikelihood::new(&events),
                    &Hawkes::exponential(1.0, 0.4 * beta, beta).unwrap(),
                    &events,
                    0,
                );
            }
            let periodic = Periodic::new(3.0, 0.2, vec![[0.5, -1.0], [0.3, 0.7]]).unwrap();
            check_derivatives(&PeriodicLikelihood::new(&events, 3.0, 2), &periodic, &events, 1);
        }
    }
}

#[test]
fn features_sum_to_the_likelihood_and_have_the_right_derivatives() {
    for model in hawkes_variants() {
        let (spec, events) = (model.spec(), scatter(80, model.channels(), 10.0));
        let (design, layout) = (Design::new(&events), Layout::new(model.as_hawkes().unwrap()));
        let ends: Vec<[f64; 2]> = events.trials().iter().map(|trial| [0.0, trial.window().length()]).collect();
        let features = |values: &[f64], receiver: usize, integrated: bool| {
            let points =
                if integrated { ends.iter().map(|ends| &ends[..]).collect() } else { design.targets(receiver) };
            design.features(
                spec.with_values(values).build().unwrap().as_hawkes().unwrap(),
                &layout,
                receiver,
                &points,
                integrated,
                true,
            )
        };
        let (values, mut total) = (spec.values(), 0.0);
        for (receiver, integrated) in (0..model.channels()).flat_map(|receiver| [(receiver, false), (receiver, true)]) {
            let here = features(&values, receiver, integrated);
            let sum = |row: usize| {
                here.iter().zip(&layout.rows[receiver]).map(|(f, &at)| values[at] * f.columns[0][row]).sum::<f64>()
            };
            let rows = 0..here[0].columns[0].len();
            total +=
                rows.map(|row| if integrated { sum(row) * [1.0, -1.0][row % 2] } else { sum(row).ln() }).sum::<f64>();
            for (index, feature) in here.iter().enumerate() {
                for (a, &shape) in feature.shapes.iter().enumerate() {
                    let moved = |step: f64| {
                        features(
                            &(0..values.len()).map(|i| values[i] + f64::from(i == shape) * step).collect::<Vec<_>>(),
                            receiver,
                            integrated,
                        )
                    };
                    let (up, down) = (moved(1e-6), moved(-1e-6));
                    let sum = |feature: &Feature, column: usize| feature.columns[column].iter().sum::<f64>();
                    let slope = |column| (sum(&up[index], column) - sum(&down[index], column)) / 2e-6;
                    close(sum(feature, 1 + a), slope(0), 1e-4);
                    (0..=a).for_each(|b| {
                        close(sum(feature, 1 + feature.shapes.len() + a * (a + 1) / 2 + b), slope(1 + b), 1e-4)
                    });
                }
            }
        }
        close(total, log_likelihood(&*model, &events), 1e-9);
    }
}

#[test]
fn second_order_theory_matches_closed_forms() {
    let model = Hawkes::exponential(0.5, 1.2, 2.0).unwrap();
    close(model.branching_ratio(), 0.6, 1e-14);
    close(model.stationary_rates().unwrap()[0], 1.25, 1e-14);
    close(
        model.bartlett_spectrum(0.7).unwrap(),
        1.25 / std::f64::consts::TAU * (1.0 + 1.2 * 2.8 / (0.64 + 0.49)),
        1e-13,
    );
    // The same process, written with two other kernels.
    for same in [
        hawkes("sum-exp", "constant", "mu=0.5,alpha=[0.5,0.7],beta=[2,2]"),
        hawkes("weibull", "constant", "mu=0.5,alpha=0.6,shape=1,scale=0.5"),
    ] {
        close(same.as_hawkes().unwrap().bartlett_spectrum(3.0).unwrap(), model.bartlett_spectrum(3.0).unwrap(), 1e-8);
        close(same.as_hawkes().unwrap().covariance_density(0.4).unwrap(), model.covariance_density(0.4).unwrap(), 1e-3);
    }
    // Hawkes's integral equation: c(τ) = λh(τ) + ∫ h(s)·c(τ − s) ds.
    let step = hawkes("step", "constant", "mu=1,alpha=[0.5],edges=[1]");
    let covariance = |lag| step.as_hawkes().unwrap().covariance_density(lag).unwrap();
    close(covariance(0.3), 1.0 + 0.5 * (integrate(0.0, 0.3, 1, covariance) + integrate(0.0, 0.7, 1, covariance)), 1e-3);

    let pair = hawkes("exp", "constant", "mu=[1,1],alpha=[[0,1.6],[0.4,0]],beta=1");
    close(pair.as_hawkes().unwrap().branching_ratio(), 0.8, 1e-10);
    close(pair.as_hawkes().unwrap().stationary_rates().unwrap()[0], 2.6 / 0.36, 1e-12);
    assert!(!pair.is_explosive() && Hawkes::exponential(1.0, 3.0, 2.0).unwrap().is_explosive());
}

#[test]
fn a_model_answers_the_same_in_any_order() {
    let (model, events) = (Hawkes::exponential(1.0, 1.0, 2.0).unwrap(), scatter(50, 1, 10.0));
    let at = |fraction: f64| {
        let mut rate = [0.0];
        replay(&model, &events.truncated(fraction).unwrap().trials()[0]).intensities(&mut rate);
        rate[0]
    };
    let (early, late) = (at(0.2), at(0.9));
    assert_eq!((at(0.9), at(0.2)), (late, early));
    close(early, naive_intensity(&model, &events.trials()[0], Event::new(2.0, 0, None)), 1e-12);
}

#[test]
fn bad_parameters_are_named() {
    let message =
        |name: &str, text: &str| Spec::new(name).parse(text).and_then(|spec| spec.build()).unwrap_err().to_string();
    assert_eq!(message("hawkes", "mu=1,alpha=1,beta=-2"), "beta is -2, but it must be positive (> 0) and finite");
    assert_eq!(message("hawkes", "mu=1,alpha=1"), "the hawkes model needs the parameter beta; add beta=VALUE");
    assert_eq!(message("poisson", "rate=1,mu=2"), "there is no poisson parameter named 'mu'; choose from rate");
    assert!(message("hawkes", "mu=[1,2],alpha=[[1,2],[3]],beta=1").starts_with("cannot read"));
    assert!(message("poisson", "rate=NaN").starts_with("rate is NaN"));
}
