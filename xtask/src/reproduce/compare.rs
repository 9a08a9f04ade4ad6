//! Our values beside the published ones, and the rule that gives the verdict.

use super::Content;
use crate::common::{Result, digits, moments, path, table};

/// Our counterpart of one published number.
#[derive(Clone, Copy)]
pub struct Ours {
    pub value: f64,
    /// The Monte Carlo error of the difference from the published value; 0 where nothing is random.
    pub error: f64,
    /// The Cramér-Rao bound, beside a standard deviation.
    pub bound: f64,
}

impl Ours {
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error, bound: f64::NAN }
    }

    /// The mean and the standard deviation of `values`, where the paper averaged `theirs` runs.
    pub fn mean_and_sd(values: &[f64], theirs: usize, bound: f64) -> [Self; 2] {
        let (mean, sd) = moments(values.iter().copied());
        let error = sd * (1.0 / values.len() as f64 + 1.0 / theirs as f64).sqrt();
        [Self::new(mean, error), Self { value: sd, error: error / 2f64.sqrt(), bound }]
    }
}

pub struct Row {
    setting: String,
    quantity: String,
    published: String,
    ours: Ours,
}

const VERDICTS: [&str; 4] = ["exact", "within Monte Carlo error", "differs", "too noisy to tell"];

/// What a paper reads from a figure, put as a number that can be checked.
pub struct Claim {
    text: String,
    ours: String,
    verdict: &'static str,
}

impl Claim {
    /// A claim about a simulation, with our measure of it.
    pub fn simulated(text: impl Into<String>, ours: f64, holds: bool) -> Self {
        Self { text: text.into(), ours: digits(ours, 3), verdict: VERDICTS[if holds { 1 } else { 2 }] }
    }

    /// That a curve follows a formula, to nine digits.
    pub fn follows(text: &str, pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let holds = pairs.into_iter().all(|(ours, formula)| (ours - formula).abs() <= 1e-9 * formula.abs() + 1e-12);
        Self {
            text: format!("The curves follow {text}"),
            ours: "-".into(),
            verdict: VERDICTS[if holds { 0 } else { 2 }],
        }
    }
}

pub fn judge(claims: &[Claim]) -> String {
    table(
        "claim | ours | verdict",
        claims.iter().map(|claim| format!("{} | {} | {}", claim.text, claim.ours, claim.verdict)),
    )
}

impl Row {
    fn verdict(&self) -> &'static str {
        let (mantissa, exponent) = self.published.split_once('e').unwrap_or((&self.published, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        let last_digit = 10f64.powi(exponent.parse().unwrap_or(0) - decimals);
        let published: f64 = self.published.parse().unwrap_or(f64::NAN);
        let allowance = 4.0 * self.ours.error;
        match (self.ours.value - published).abs() < last_digit + allowance {
            true if allowance == 0.0 => VERDICTS[0],
            true if allowance > 0.5 * published.abs() => VERDICTS[3],
            true => VERDICTS[1],
            false => VERDICTS[2],
        }
    }
}

/// Reads a published table whose first `keys` columns are the setting, and has `ours` compute the rest of each line.
pub fn against(file: &str, keys: usize, ours: impl Fn(&[f64]) -> Result<Vec<Ours>>) -> Result<Content> {
    let text = std::fs::read_to_string(path(&format!("xtask/published/{file}.csv")))?;
    let lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let mut rows = Vec::new();
    for cells in &lines[1..] {
        let values = cells[..keys].iter().map(|cell| Ok(cell.parse()?)).collect::<Result<Vec<f64>>>()?;
        let setting: Vec<_> = (0..keys).map(|key| format!("{} {}", lines[0][key], cells[key])).collect();
        rows.extend((keys..).zip(ours(&values)?).map(|(column, ours)| Row {
            setting: setting.join(", "),
            quantity: lines[0][column].into(),
            published: cells[column].into(),
            ours,
        }));
    }
    Ok(Content::Table(rows))
}

pub fn render(rows: &[Row]) -> String {
    let tally =
        VERDICTS.map(|verdict| format!("{verdict}: {}", rows.iter().filter(|row| row.verdict() == verdict).count()));
    let line = |row: &Row| {
        let Row { setting, quantity, published, ours } = row;
        // As many digits as the Monte Carlo error leaves meaningful.
        let shown = if ours.error == 0.0 { 7.0 } else { (ours.value.abs() / ours.error).log10().clamp(0.0, 4.0) + 2.0 };
        let (value, error, bound) = (digits(ours.value, shown as usize), digits(ours.error, 1), digits(ours.bound, 3));
        format!("{setting} | {quantity} | {published} | {value} | {error} | {bound} | {}", row.verdict())
    };
    let head = "setting | quantity | published | ours | error | Cramér-Rao | verdict";
    format!("Verdicts, {}.\n\n{}", tally.join("; "), table(head, rows.iter().map(line)))
}

#[test]
fn every_verdict_can_be_reached() {
    let verdict = |value, error| {
        let (setting, quantity, published) = (String::new(), String::new(), "2.0".to_owned());
        Row { setting, quantity, published, ours: Ours::new(value, error) }.verdict()
    };
    assert_eq!([verdict(2.05, 0.0), verdict(2.3, 0.1), verdict(3.0, 0.1), verdict(30.0, 20.0)], VERDICTS);
    assert_eq!([verdict(2.2, 0.0), verdict(f64::NAN, 0.1)], ["differs"; 2]);
    assert_eq!(Claim::follows("", [(1.0, 1.0 + 1e-8)]).verdict, "differs");
}
