//! Snapshots of what users read: the verdict and the forecast, on every shipped data set and on some mixtures.
//!
//! They show a change of wording or of a number. They do not say that the answer is right.

use crate::Desk;

/// What `analyze` and `forecast` print for `file`, each after its command line.
fn answers(desk: &Desk, file: &str, horizon: &str) -> String {
    let lines = [format!("analyze {file}"), format!("forecast {file} --horizon {horizon}")];
    let text: String = lines.iter().map(|line| format!("$ pointproc {line}\n{}\n", desk.text(line))).collect();
    assert!(text.lines().all(|line| line.chars().count() <= 80), "a line is too long for a terminal:\n{text}");
    text
}

/// Each shipped data set, and the horizon that its user might ask for.
///
/// The default forecast of earthquakes rests on a Markov chain, whose path turns on the last digits of the system's exp and ln.
/// No snapshot of it holds on every machine, so a fitted law stands in for it here.
const SHIPPED: [(&str, &str); 5] = [
    ("coal", "10"),
    ("ridgecrest", "7 --model omori"),
    ("grasshopper1", "100000"),
    ("grasshopper2", "100000"),
    ("pumps", "1000"),
];

#[test]
fn on_the_shipped_data_sets() {
    let desk = Desk::new();
    for example in desk.json("example")["examples"].as_array().unwrap() {
        let name = example["name"].as_str().unwrap();
        let (_, horizon) = SHIPPED.iter().find(|(known, _)| *known == name).expect("a new data set needs a horizon");
        desk.write(name, &desk.text(&format!("example {name}")));
        insta::assert_snapshot!(name, answers(&desk, name, horizon));
    }
}

/// The answers on the pooled events of independent `parts`, each a model's name and its parameters as JSON.
fn on_a_mixture(parts: &[(&str, &str)]) -> String {
    let desk = Desk::new();
    let mut truth = String::new();
    let mut line = String::from("simulate --end 500 -o mixture.csv");
    for (index, (name, parameters)) in parts.iter().enumerate() {
        desk.save_model(&format!("{index}.json"), name, parameters);
        truth += &format!("truth: {name} with {parameters}\n");
        line += &format!(" --superpose {index}.json");
    }
    desk.text(&line);
    format!("{truth}\n{}", answers(&desk, "mixture.csv --pool", "50"))
}

const BURSTS: (&str, &str) = ("hawkes", r#""mu": 0.5, "alpha": 3, "beta": 5"#);
const CYCLE: (&str, &str) = ("periodic", r#""period": 24, "a0": 0, "cos1": 1, "sin1": 0"#);
const GROWTH: (&str, &str) = ("power-law", r#""shape": 2, "scale": 20"#);
const REGULAR: (&str, &str) = ("gamma-renewal", r#""shape": 20, "scale": 0.05"#);
const STEADY: (&str, &str) = ("poisson", r#""rate": 0.3"#);

#[test]
fn on_bursts_over_a_cycle() {
    insta::assert_snapshot!(on_a_mixture(&[BURSTS, CYCLE]));
}

#[test]
fn on_growth_over_a_cycle() {
    insta::assert_snapshot!(on_a_mixture(&[GROWTH, CYCLE]));
}

#[test]
fn on_bursts_over_growth() {
    insta::assert_snapshot!(on_a_mixture(&[BURSTS, GROWTH]));
}

#[test]
fn on_a_regular_source_with_noise() {
    insta::assert_snapshot!(on_a_mixture(&[REGULAR, STEADY]));
}
