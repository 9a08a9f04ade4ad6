//! The rate estimators against known rates and direct sums.

use pointproc_testkit::window;
use std::f64::consts::TAU;

use pointproc_core::{Events, Ties, Window};
use pointproc_estimate::intensity::*;
use pointproc_models::{Periodic, Piecewise, Poisson, Rate};
use pointproc_simulate::{Simulation, cox};
use rand::RngExt;

fn integral(curve: &Curve, f: impl Fn(f64, f64) -> f64) -> f64 {
    curve
        .time
        .windows(2)
        .zip(curve.value.windows(2))
        .map(|(t, v)| (t[1] - t[0]) * (f(t[0], v[0]) + f(t[1], v[1])) / 2.0)
        .sum()
}

#[test]
fn every_kernel_keeps_the_count_and_does_not_sag() {
    let events = Simulation::new(&Periodic::new(10.0, 6.0, vec![[0.7, 0.0]]).unwrap(), window(20.0)).run().unwrap();
    for smoother in [Smoother::Uniform, Smoother::Epanechnikov, Smoother::Gaussian] {
        for rule in [Bandwidth::CrossValidated, Bandwidth::Local, Bandwidth::Diggle, Bandwidth::Fixed(0.5)] {
            let curve = kernel_intensity(&events, &KernelOptions::new().smoother(smoother).bandwidth(rule)).unwrap();
            assert!((integral(&curve, |_, value| value) / events.count() as f64 - 1.0).abs() < 0.01);
            assert!(
                [curve.value[0], curve.value[curve.value.len() - 1]]
                    .iter()
                    .all(|end| (end / 6.7f64.exp() - 1.0).abs() < 0.25)
            );
        }
    }
    let bare = kernel_intensity(&events, &KernelOptions::new().edge_correction(false)).unwrap();
    assert!((bare.value[0] / 6.7f64.exp() - 0.5).abs() < 0.12);
}

#[test]
fn the_cross_validation_score_matches_the_double_sum() {
    let events = Simulation::new(&Poisson::new(30.0).unwrap(), window(10.0)).run().unwrap();
    for reflect in [false, true] {
        let options = KernelOptions::new().edge_correction(reflect);
        for h in [0.2, 1.0] {
            let times = events.trials()[0].offsets();
            let kernel = |x: f64| 0.75 * (1.0 - (x / h).powi(2)).max(0.0) / h;
            let of = |at: f64, t: f64| kernel(at - t) + f64::from(reflect) * (kernel(at + t) + kernel(at + t - 20.0));
            let estimate = |at: f64| times.iter().map(|&t| of(at, t)).sum::<f64>();
            let wanted = (0..5000).map(|k| estimate((f64::from(k) + 0.5) / 500.0).powi(2) / 500.0).sum::<f64>()
                - 2.0 * times.iter().map(|&t| estimate(t) - of(t, t)).sum::<f64>();
            assert!((cross_validation(&events, &options, &[h])[0] / wanted - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn the_local_bandwidth_wins_around_a_narrow_dip_and_reports_it() {
    let truth = Piecewise::new(vec![49.0, 51.0], vec![60.0, 5.0, 60.0]).unwrap();
    let (mut errors, mut reported) = ([0.0; 2], 0);
    for seed in 0..30 {
        let events = Simulation::new(&truth, window(100.0)).seed(seed).run().unwrap();
        for (error, rule) in errors.iter_mut().zip([Bandwidth::CrossValidated, Bandwidth::Local]) {
            let curve = kernel_intensity(&events, &KernelOptions::new().bandwidth(rule)).unwrap();
            *error +=
                integral(&curve, |t, value| f64::from((t - 50.0).abs() < 3.0) * (value - truth.rate(0.0, t)).powi(2));
            reported += usize::from(
                curve.excursions.iter().any(|dip| dip.start < 50.0 && dip.end > 50.0 && dip.rate < dip.usual),
            );
        }
    }
    assert!(errors[1] < errors[0] && reported == 60, "{errors:?} {reported}");
}

#[test]
fn the_band_covers_the_true_rate() {
    let (truth, mut shares) = (Periodic::new(10.0, 3.0, vec![[0.0, 0.8]]).unwrap(), 0.0);
    for seed in 0..100 {
        let curve =
            kernel_intensity(&Simulation::new(&truth, window(25.0)).seed(seed).run().unwrap(), &KernelOptions::new())
                .unwrap();
        shares += (0..curve.time.len())
            .filter(|&k| (curve.lower[k]..curve.upper[k]).contains(&truth.rate(0.0, curve.time[k])))
            .count() as f64
            / curve.time.len() as f64;
    }
    assert!((93.0..99.0).contains(&shares), "{shares}");
}

#[test]
fn rounded_times_do_not_drive_the_bandwidth_to_zero() {
    let times = Simulation::new(&Poisson::new(5.0).unwrap(), window(300.0)).run().unwrap().trials()[0]
        .offsets()
        .iter()
        .map(|t| t.ceil())
        .collect();
    let rounded = Events::from_times(window(300.0), times).unwrap();
    for rule in [Ties::Dither, Ties::Keep] {
        assert!(
            choose_bandwidth(&rounded.clone().resolve_ties(rule, 0).unwrap(), &KernelOptions::new()).unwrap() >= 2.0
        );
    }
}

#[test]
fn the_circular_estimate_beats_the_raw_one_and_its_band_covers() {
    let truth = Periodic::new(365.0, 0.01f64.ln(), vec![[2.0 * 1f64.sin(), 2.0 * 1f64.cos()]]).unwrap();
    for (years, bins) in [(15.0, 12), (15.0, 26), (55.0, 12), (55.0, 26)] {
        let (width, mut errors, mut covered) = (365.0 / bins as f64, [0.0; 2], 0);
        for seed in 0..400 {
            let folded = Folded::new(
                &Simulation::new(&truth, window(365.0 * years)).seed(seed).run().unwrap(),
                365.0,
                0.0,
                bins,
            )
            .unwrap();
            let (bayes, raw) = (circular(&folded, &CircularOptions::new()).unwrap().curve, folded.raw());
            for bin in 0..bins {
                let wanted = truth.cumulative(bin as f64 * width, width) / width;
                errors =
                    [errors[0] + (bayes.value[bin] - wanted).powi(2), errors[1] + (raw.value[bin] - wanted).powi(2)];
                covered += usize::from((bayes.lower[bin]..bayes.upper[bin]).contains(&wanted));
            }
        }
        let coverage = covered as f64 / (400 * bins) as f64;

        assert!(errors[0] < errors[1] && (0.92..=0.98).contains(&coverage), "{years} {bins}: {errors:?} {coverage}");
    }
    let folded = Folded::new(&Simulation::new(&truth, window(365.0 * 15.0)).run().unwrap(), 365.0, 0.0, 26).unwrap();
    let known = (0..26).map(|bin| truth.rate(0.0, (f64::from(bin) + 0.5) * 365.0 / 26.0)).collect();
    assert!(circular(&folded, &CircularOptions::new().prior_rates(known).joint_mode(100)).unwrap().collapsed);
}

#[test]
fn folding_uses_true_exposures_and_survives_few_events() {
    let events = Events::from_times(Window::new(1.0, 8.5).unwrap(), vec![1.5, 2.0, 7.0]).unwrap();
    let folded = Folded::new(&events, 6.0, 0.0, 3).unwrap();
    assert_eq!((folded.counts(), folded.exposures()), (&[3.0, 0.0, 0.0][..], &[3.0, 2.5, 2.0][..]));
    let by_calendar = Folded::by_edges(&events, 6.0, &[0.0, 2.0, 4.0, 6.0, 8.0, 10.0], 3).unwrap();
    assert_eq!((folded.counts(), folded.exposures()), (by_calendar.counts(), by_calendar.exposures()));
    let sparse = circular(&Folded::new(&events, 4.0 * TAU, 0.0, 26).unwrap(), &CircularOptions::new()).unwrap().curve;
    for curve in [sparse, kernel_intensity(&events, &KernelOptions::new().bandwidth(Bandwidth::Local)).unwrap()] {
        assert!(
            !curve.notes.is_empty()
                && (0..curve.time.len()).all(|k| curve.lower[k] <= curve.value[k]
                    && 2.0 * curve.value[k] < curve.upper[k]
                    && curve.upper[k].is_finite())
        );
    }
}

#[test]
fn the_mean_cumulative_band_is_robust_to_unequal_units() {
    let covers = |&seed: &u64| {
        let fleet = cox(|random| Poisson::new(random.random_range(0.0..4.0)).unwrap(), window(5.0), 80, seed).unwrap();
        let shorter = fleet.truncated(0.5).unwrap();
        let curve =
            mean_cumulative(&Events::new([&fleet.trials()[..40], &shorter.trials()[40..]].concat(), 1).unwrap())
                .unwrap();
        (curve.lower[curve.time.len() - 1]..curve.upper[curve.time.len() - 1]).contains(&10.0)
    };
    assert!((920..=980).contains(&(0..1000).filter(covers).count()));
}

#[test]
fn a_kernel_far_narrower_than_the_gaps_is_the_plain_sum_at_few_points() {
    let events = Simulation::new(&Poisson::new(1.0).unwrap(), window(30.0)).trials(2).run().unwrap();
    let times: Vec<f64> = events.trials().iter().flat_map(|trial| trial.offsets()).copied().collect();
    for bandwidth in [1e-4, 1e-8] {
        let curve = kernel_intensity(&events, &KernelOptions::new().bandwidth(Bandwidth::Fixed(bandwidth))).unwrap();
        assert!((curve.bandwidth[0] / bandwidth - 1.0).abs() < 1e-9 && curve.time.len() < 200 * times.len());
        assert!((2.0 * integral(&curve, |_, value| value) / times.len() as f64 - 1.0).abs() < 1e-3);
        for (time, value) in curve.time.iter().zip(&curve.value) {
            let parabola = |event: &f64| 0.75 * (1.0 - ((time - event) / bandwidth).powi(2)).max(0.0);
            // An event is moved by up to 1/128 of the bandwidth, to the middle of its cell, and the slope is at most 1.5.
            assert!((2.0 * value * bandwidth - times.iter().map(parabola).sum::<f64>()).abs() < 0.012, "at {time}");
        }
    }
}
