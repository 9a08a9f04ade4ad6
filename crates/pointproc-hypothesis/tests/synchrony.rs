//! The coincidence count against brute force, and the synchrony tests against known truth.

use pointproc_core::internal::map_indexed;
use pointproc_core::{Event, Events, Trial};
use pointproc_hypothesis::TestError;
use pointproc_hypothesis::synchrony::*;
use pointproc_testkit::{model, simulate_trials};
use proptest::prelude::*;

fn brute_force(trains: &[Vec<i64>], chosen: &[i64], delta: i64, rule: Coincidence) -> u128 {
    let Some((train, rest)) = trains.split_first() else {
        let (size, sum) = (chosen.len() as i64, chosen.iter().sum::<i64>());
        return u128::from(chosen.iter().all(|a| {
            if rule == Coincidence::Mean {
                (size * a - sum).abs() <= size * delta
            } else {
                chosen.iter().all(|b| a - b <= delta)
            }
        }));
    };
    train.iter().map(|&time| brute_force(rest, &[chosen, &[time]].concat(), delta, rule)).sum()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn the_count_equals_brute_force_in_any_unit(mut trains in prop::collection::vec(prop::collection::vec(100..130i64, 0..8), 2..5), delta in 1..9i64) {
        trains.iter_mut().for_each(|train| train.sort());
        for (rule, unit) in [Coincidence::Range, Coincidence::Mean].into_iter().flat_map(|rule| [(rule, 1.0), (rule, 1000.0)]) {
            let scaled: Vec<Vec<f64>> = trains.iter().map(|train| train.iter().map(|&time| time as f64 / unit).collect()).collect();
            let found = count_coincidences(&scaled.iter().map(Vec::as_slice).collect::<Vec<_>>(), delta as f64 / unit, rule);
            prop_assert_eq!(found, Ok(brute_force(&trains, &[], delta, rule)));
        }
    }
}

#[test]
fn huge_counts_are_exact_or_refused() {
    let train = vec![1.0; 1000];
    assert_eq!(count_coincidences(&[&train[..]; 12], 0.1, Coincidence::Mean), Ok(10u128.pow(36)));
    assert_eq!(count_coincidences(&[&train[..]; 14], 0.1, Coincidence::Range), Err(TestError::Overflow));
}

fn rejections(runs: usize, options: &SynchronyOptions, events: impl Fn(usize) -> Events + Sync + Send) -> f64 {
    let rejects = |run: usize| {
        synchrony(&events(run), 0.005, &options.clone().seed(run as u64)).unwrap().results.last().unwrap().p_value
            <= 0.05
    };
    map_indexed(runs, rejects).into_iter().filter(|&rejected| rejected).count() as f64 / runs as f64
}

#[test]
fn resampling_holds_its_level_where_the_gaussian_test_does_not() {
    // 0.07 is four Monte Carlo errors above the level.
    let (default, gaussian) = (SynchronyOptions::new(), SynchronyOptions::new().method(Method::Gaussian));
    let bursty = |length, trials| {
        move |run| simulate_trials(&*model("gamma-renewal", "shape=[0.5,0.5],scale=0.07"), length, trials, run as u64)
    };
    let rounded = |run| {
        let events = bursty(20.0, 1)(run);
        let on_grid = events.trials()[0]
            .iter()
            .map(|event| Event::new((event.offset * 1000.0).ceil() / 1000.0, event.channel, None));
        Events::new(vec![Trial::from_events(events.span(), on_grid).unwrap()], 2)
            .unwrap()
            .with_resolution(0.001)
            .unwrap()
    };
    for level in [
        rejections(2000, &default, bursty(0.5, 30)),
        rejections(2000, &default, |run| {
            simulate_trials(&*model("mino", "mu=[40,40],alpha=-1,beta=100"), 0.5, 30, run as u64)
        }),
        rejections(2000, &default, |run| {
            simulate_trials(&*model("log-linear", "a=[4.5,4.5],b=-6"), 0.5, 30, run as u64)
        }),
        rejections(2000, &default.clone().max_order(3).resamples(199), |run| {
            simulate_trials(&*model("gamma-renewal", "shape=[0.5,0.5,0.5],scale=0.03"), 0.3, 8, run as u64)
        }),
        rejections(2000, &default.clone().resamples(199), rounded),
        rejections(2000, &gaussian.clone().max_order(3), |run| {
            simulate_trials(&*model("poisson", "rate=[60,80,50]"), 0.5, 30, run as u64)
        }),
    ] {
        assert!((0.02..0.07).contains(&level), "{level}");
    }
    assert!(rejections(500, &gaussian, bursty(0.5, 30)) > 0.15);
    assert!(
        synchrony(&bursty(0.5, 30)(0), 0.005, &gaussian).unwrap().notes.iter().any(|note| note.contains("not Poisson"))
    );
}

#[test]
fn a_real_link_is_found_among_many_tests() {
    let mut alpha = vec![0.0; 100];
    alpha[10] = 200.0;
    for (trials, length) in [(40, 1.0), (1, 40.0)] {
        let events = simulate_trials(
            &*model("hawkes", &format!("mu={:?},alpha={alpha:?},beta=500", [20.0; 10])),
            length,
            trials,
            0,
        );
        let found = synchrony(&events, 0.005, &SynchronyOptions::new().window(length / 2.0)).unwrap();
        assert_eq!(found.method, if trials == 1 { Method::Jitter } else { Method::Permutation });
        assert!(
            found.results[..3].iter().all(|test| test.rejected && test.observed > test.expected && test.p_value > 0.0)
        );
        assert!(found.results[3..].iter().filter(|test| test.rejected).count() <= 2);
    }
}

#[test]
fn what_cannot_be_tested_is_said() {
    let events = simulate_trials(&*model("poisson", "rate=[20,20,0]"), 1.0, 10, 0);
    assert_eq!(
        synchrony(&events, 0.005, &SynchronyOptions::new()).unwrap().skipped,
        [("a channel is silent in the window", 2)]
    );
    assert!(synchrony(&events, 0.6, &SynchronyOptions::new()).unwrap().skipped[0].0.contains("too wide"));
    let many = simulate_trials(&*model("poisson", &format!("rate={:?}", [1.0; 100])), 1.0, 2, 0);
    assert!(
        synchrony(&many, 0.005, &SynchronyOptions::new().max_order(5))
            .unwrap_err()
            .to_string()
            .starts_with("79375395 subsets")
    );
}
