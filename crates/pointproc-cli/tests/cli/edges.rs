//! Requests at the edges of what a model or a smoother is usually asked.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::Desk;

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|number| number.as_f64().unwrap()).collect()
}

#[test]
fn a_cascade_is_fitted_with_no_background() {
    let desk = Desk::new();
    let times = [0.0, 0.4, 0.9, 1.1, 2.5, 2.6, 3.9, 4.2, 7.0, 7.7];
    desk.write("cascade.txt", &times.map(|time| format!("{time}\n")).concat());
    let fit = desk.json("fit cascade.txt --model hawkes --start 0 --end 50 --fix mu=0");
    let height = |alpha: f64, beta: f64| {
        let rate = |at: usize| times[..at].iter().map(|past| alpha * (beta * (past - times[at])).exp()).sum::<f64>();
        let spent: f64 = times.iter().map(|time| -alpha / beta * (beta * (time - 50.0)).exp_m1()).sum();
        (1..times.len()).map(|at| rate(at).ln()).sum::<f64>() - spent
    };
    let [alpha, beta] = ["alpha", "beta"].map(|name| fit["parameters"][name].as_f64().unwrap());
    assert!((fit["log_likelihood"].as_f64().unwrap() - height(alpha, beta)).abs() < 1e-8);
    for factor in [0.99, 1.01] {
        assert!(height(alpha * factor, beta).max(height(alpha, beta * factor)) < height(alpha, beta));
    }
}

#[test]
fn a_few_events_of_two_channels_converge() {
    let desk = Desk::new();
    for seed in 0..12 {
        desk.write(
            "few.csv",
            &desk.text(&format!("simulate --model poisson --param rate=[1,1] --count 20 --seed {seed}")),
        );
        assert_eq!(desk.json("fit few.csv --model hawkes")["converged"], true, "seed {seed}");
    }
}

#[test]
fn a_narrow_bandwidth_is_honoured_on_a_long_recording() {
    let desk = Desk::new();
    let burst = (0..21).map(|index| 1800.5 + f64::from(index) / 100.0);
    let mut times: Vec<f64> = (1..3600).map(f64::from).chain(burst).collect();
    times.sort_by(f64::total_cmp);
    desk.write("hour.txt", &times.iter().map(|time| format!("{time:.3}\n")).collect::<String>());
    let curve = desk.json("intensity hour.txt --bandwidth 0.05");
    let peak = numbers(&curve["rate"]).into_iter().fold(0.0, f64::max);
    assert!((curve["bandwidth"].as_f64().unwrap() - 0.05).abs() < 1e-9 && (peak - 100.0).abs() < 10.0, "{peak}");
    assert!(curve["excursions"].as_array().unwrap().len() <= 1, "a single event is no burst");
}

#[test]
fn a_dated_history_goes_on_in_dates() {
    let desk = Desk::new();
    desk.write("past.csv", "date\n2024-03-01 10:00\n2024-03-02 11:30\n2024-03-05 12:00\n");
    desk.write("next.csv", &desk.text("simulate --model poisson --param rate=20 --history past.csv --horizon 2"));
    assert!(desk.read("next.csv").lines().skip(2).all(|line| line.starts_with("2024-03-0")));
    assert_eq!(desk.json("inspect next.csv")["data"]["end_date"], "2024-03-07T12:00:00");
}

#[test]
fn the_estimated_spectrum_and_covariance_are_the_formulas() {
    let desk = Desk::new();
    let model = "--model hawkes --param mu=1,alpha=1.5,beta=3";
    desk.write("events.csv", &desk.text(&format!("simulate {model} --end 100000")));
    let found = desk.json(&format!("spectrum events.csv {model} --max-lag 10 --bins 100"));
    let power = |omega: f64| 2.0 / TAU * (1.0 + 1.5 * 4.5 / (2.25 + omega * omega));
    let covariance = |lag: f64| 4.5 * (-1.5 * lag).exp();
    let spectrum = &found["spectrum"];
    for (index, omega) in numbers(&spectrum["omega"]).into_iter().enumerate() {
        assert!((numbers(&spectrum["model"])[index] - power(omega)).abs() < 1e-9);
        assert!((numbers(&spectrum["estimate"])[index] / power(omega) - 1.0).abs() < 0.1, "at {omega}");
    }
    for (lag, estimate) in
        numbers(&found["covariance"]["lag"]).into_iter().zip(numbers(&found["covariance"]["estimate"]))
    {
        assert!((estimate - covariance(lag)).abs() < 0.2, "{estimate} at {lag}");
    }
}

#[test]
fn counts_follow_their_closed_forms() {
    let desk = Desk::new();
    let law = |model: &str| numbers(&desk.json(&format!("counts --model {model}"))["probabilities"]);
    let stay = (-1f64).exp();
    assert!((law("birth --param mu=1,alpha=1")[3] - stay * (1.0 - stay).powi(3)).abs() < 1e-7);
    assert!((law("power-law --param shape=0.5,scale=1")[3] - stay / 6.0).abs() < 1e-12);
    assert!((law("mino --param mu=1,alpha=0,beta=1")[2] - stay / 2.0).abs() < 0.012);
}
