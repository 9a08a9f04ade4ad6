//! The papers' methods that work from a model alone, and the cross-validation curve, against independent truths.

use serde_json::Value;

use crate::Desk;

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

fn assert_close(found: f64, wanted: f64, relative: f64) {
    assert!((found - wanted).abs() <= relative * wanted.abs(), "{found} against {wanted}");
}

/// The numbers of each row of a simulation's CSV.
fn rows(csv: &str) -> Vec<Vec<f64>> {
    let lines = csv.lines().filter(|line| line.starts_with(|first: char| first.is_ascii_digit()));
    lines.map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect()).collect()
}

impl Desk {
    fn refusal(&self, line: &str) -> String {
        let output = self.run(line);
        assert!(!output.status.success() && output.stdout.is_empty(), "{line}");
        String::from_utf8(output.stderr).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn each_part_of_a_superposition_keeps_its_own_law() {
    const END: f64 = 5000.0;
    let desk = Desk::new();
    desk.save_model("hawkes.json", "hawkes", r#""mu": 1, "alpha": 1, "beta": 2"#);
    desk.save_model("one.json", "poisson", r#""rate": 3"#);
    desk.save_model("two.json", "poisson", r#""rate": [3, 0.5]"#);
    // A Hawkes count has the variance μT/(1 − α/β)³. With the second file the parts are thinned together.
    let hawkes = (2.0, 8.0);
    let cases = [("one.json", vec![hawkes, (3.0, 3.0)]), ("two.json", vec![hawkes, (3.0, 3.0), (0.5, 0.5)])];
    for (file, parts) in cases {
        let events =
            rows(&desk.text(&format!("simulate --superpose hawkes.json --superpose {file} --copies 2 --end {END}")));
        assert!(events.is_sorted_by(|a, b| a[0] < b[0]));
        let mut counts = vec![0.0; 2 * parts.len()];
        events.iter().for_each(|row| counts[row[1] as usize - 1] += 1.0);
        for (count, (rate, variance)) in counts.iter().zip(parts.iter().cycle()) {
            assert!((count - rate * END).abs() < 4.0 * f64::sqrt(variance * END), "{file}: {counts:?}");
        }
        assert_ne!(counts[..parts.len()], counts[parts.len()..]);
    }
}

#[test]
fn a_superposition_refuses_what_it_would_lose() {
    let desk = Desk::new();
    for unit in ["d", "h"] {
        desk.text(&format!("fit ridgecrest.csv --model poisson --unit {unit} -o {unit}.json"));
    }
    desk.text("fit ridgecrest.csv --model etas --min-mark 3.5 -o etas.json");
    assert!(desk.refusal("simulate --superpose d.json --superpose h.json --end 1").contains("the same --unit"));
    assert!(desk.refusal("simulate --superpose d.json --superpose etas.json --end 1").contains("has marks"));
    assert!(desk.refusal("simulate --superpose d.json --kernel power --end 1").contains("--kernel"));
    assert!(desk.refusal("simulate --superpose d.json --model mino --end 1").contains("--param"));
    assert!(desk.refusal("simulate --superpose d.json --superpose d.json --end 1 -o d.json").contains("overwritten"));
}

#[test]
fn daily_draws_are_one_bernoulli_trial_a_day() {
    let desk = Desk::new();
    let events = rows(&desk.text("simulate --model poisson --param rate=0.6 --method daily --end 100000"));
    assert!(events.iter().all(|row| row[0].fract() == 0.0) && events.is_sorted_by(|a, b| a[0] < b[0]));
    // Counting the days on which a Poisson process has an event would give 45,119.
    assert!((events.len() as f64 - 60_000.0).abs() < 4.0 * f64::sqrt(100_000.0 * 0.6 * 0.4));
    let rising = "simulate --model power-law --param shape=2,scale=400 --method daily --end 100000";
    assert!(desk.refusal(rising).contains("at time 80001"));
    assert!(desk.refusal("simulate --model poisson --param rate=1e-30 --method daily --end 1e20").contains("an end"));
}

#[test]
fn the_law_of_a_gap_agrees_with_its_formulas() {
    let desk = Desk::new();
    let weibull = desk.json("gaps --model weibull-renewal --param shape=2,scale=3 --at 3");
    assert_close(numbers(&weibull["survival"])[0], (-1f64).exp(), 1e-12);
    assert_close(numbers(&weibull["hazard"])[0], 2.0 / 3.0, 1e-12);
    assert_close(weibull["quantiles"]["0.5"].as_f64().unwrap(), 3.0 * 2f64.ln().sqrt(), 1e-12);

    let mino = desk.json("gaps --model mino --param mu=2,alpha=-0.5,beta=5 --mgf -1,1,2");
    let density = |t: f64| {
        let fade = (-5.0 * t).exp();
        2.0 * (1.0 - 0.5 * fade) * (-2.0 * (t - 0.1 * (1.0 - fade))).exp()
    };
    for (index, s) in [-1.0, 1.0].into_iter().enumerate() {
        let middles = (0..400_000).map(|step| (f64::from(step) + 0.5) * 1e-4);
        let integral: f64 = middles.map(|t| 1e-4 * (s * t).exp() * density(t)).sum();
        assert_close(mino["mgf"]["value"][index].as_f64().unwrap(), integral, 1e-7);
    }
    assert!(mino["mgf"]["value"][2].is_null());
    // With α = −1 the density starts as μβt, so the function ends as μβ/s².
    let far = desk.json("gaps --model mino --param mu=1,alpha=-1,beta=2 --mgf -1e9");
    assert_close(numbers(&far["mgf"]["value"])[0], 2e-18, 1e-5);
}

#[test]
fn the_special_functions_have_their_closed_forms_at_shape_1() {
    let found = Desk::new().json("special --shape 1 --at 2,1000");
    assert_close(found["gamma_star"][0].as_f64().unwrap(), 2f64.exp_m1(), 1e-12);
    assert_close(numbers(&found["log_gamma_star"])[1], 1000.0, 1e-12);
    assert_close(numbers(&found["lower_gamma"])[0], -(-2f64).exp_m1(), 1e-12);
}

/// How often the command `test` rejects records of `model`, with the test that `stated`, an entry of `power`, is about.
fn share_rejected(desk: &Desk, model: &str, stated: &Value, length: f64) -> f64 {
    // Each channel is one record, which `test` takes on its own.
    desk.text(&format!("simulate --model {model} --copies {RECORDS} --end {length} --seed 1 -o records.csv"));
    let rate = if stated["rate_known"] == true { "--rate 1" } else { "" };
    let test = stated["test"].as_str().unwrap();
    let results = desk.json(&format!("test records.csv --test {test} --beta 1 {rate} --replicates 1999"));
    let rejects = |result: &&Value| result["p_value"].as_f64().unwrap() <= 0.05;
    results["tests"].as_array().unwrap().iter().filter(rejects).count() as f64 / RECORDS
}

const RECORDS: f64 = 400.0;

#[test]
fn a_stated_power_is_how_often_the_test_rejects() {
    // Both shares are counts. `test` also reads all channels against one sample of the null, which adds about 0.02.
    let error = f64::sqrt(0.25 / RECORDS + 0.25 / 500.0 + 0.02 * 0.02);
    let desk = Desk::new();
    // The effects are strong, so that the limit is far off and many records are too short to test.
    for model in ["hawkes --param mu=1,alpha=0.6,beta=1", "mino --param mu=1,alpha=5,beta=1"] {
        for stated in desk.json(&format!("power --model {model} --horizon 5"))["tests"].as_array().unwrap() {
            let share = share_rejected(&desk, model, stated, 5.0);
            assert!((stated["simulated_power"].as_f64().unwrap() - share).abs() < 3.0 * error, "{stated}: {share}");
        }
    }
}

#[test]
fn a_test_has_the_target_power_at_the_needed_length() {
    let desk = Desk::new();
    let model = "mino --param mu=1,alpha=20,beta=1";
    let known = &desk.json(&format!("power --model {model} --horizon 0.1"))["tests"][1];
    let needed = known["needed_horizon"].as_f64().unwrap();
    // The limit is nearly sure of this effect in a record that is too short to test.
    assert!(known["limiting_power"].as_f64().unwrap() > 0.9 && known["simulated_power"].as_f64().unwrap() < 0.05);
    assert!(share_rejected(&desk, model, known, needed) > 0.8 - 3.0 * f64::sqrt(0.16 / RECORDS + 0.16 / 500.0));
    assert!(share_rejected(&desk, model, known, needed / 2.0) < 0.8);

    // With the rate known, the count of events has to stand z(0.95) + z(0.8) errors above μT.
    let weak = &desk.json("power --model hawkes --param mu=1,alpha=0.001,beta=1 --horizon 1")["tests"][2];
    assert_close(weak["needed_horizon"].as_f64().unwrap(), f64::powi((1.644_853_627 + 0.841_621_234) / 0.001, 2), 1e-6);
    assert_eq!(weak["needed_is_simulated"], false);
}

#[test]
fn the_cross_validation_curve_is_the_leave_one_out_sum() {
    let desk = Desk::new();
    let model = "--model periodic --param period=20,a0=1,cos1=1,sin1=0";
    desk.text(&format!("simulate {model} --end 100 -o events.csv"));
    let times: Vec<f64> = rows(&desk.read("events.csv")).concat();
    let found = desk.json("intensity events.csv --cross-validation --kernel gaussian --no-edge-correction");
    let curve = &found["cross_validation"];
    let (widths, scores) = (numbers(&curve["bandwidth"]), numbers(&curve["score"]));
    assert_eq!(curve["chosen"], found["bandwidth"]);
    let lowest = (0..scores.len()).min_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap();
    assert_close(widths[lowest], curve["chosen"].as_f64().unwrap(), 0.05);

    // The command counts the events on a grid, which is coarse for the narrowest bandwidths.
    for (&width, &score) in widths.iter().zip(&scores).skip(10).step_by(10) {
        let kernel = |lag: f64| (-0.5 * (lag / width).powi(2)).exp() / (width * std::f64::consts::TAU.sqrt());
        let estimate = |at: f64| times.iter().map(|time| kernel(at - time)).sum::<f64>();
        let squared: f64 = (0..5000).map(|step| 0.02 * estimate(0.02 * (f64::from(step) + 0.5)).powi(2)).sum();
        let left_out: f64 = times.iter().map(|&time| estimate(time) - kernel(0.0)).sum();
        assert_close(score, squared - 2.0 * left_out, 0.005);
    }
}
