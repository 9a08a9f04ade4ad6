//! Our values beside the printed ones.

use super::item::Content;
use super::verdict::{self, ERRORS_ALLOWED, Verdict};
use crate::common::{Result, digits, moments};
use crate::markdown::{Table, read};

/// A number as a paper prints it.
#[derive(Debug, Clone)]
pub(super) struct Printed {
    column: String,
    text: String,
    pub(super) value: f64,
    /// One unit of its last digit.
    unit: f64,
}

impl Printed {
    fn new(column: &str, text: &str) -> Result<Self> {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
        let unit = 10f64.powi(exponent.parse::<i32>()? - decimals);
        Ok(Self { column: column.into(), text: text.into(), value: text.parse()?, unit })
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.value *= factor;
        self.unit *= factor;
    }
}

/// One line of a file in xtask/published.
#[derive(Clone)]
pub(super) struct Line {
    pub(super) setting: Vec<Printed>,
    pub(super) results: Vec<Printed>,
}

impl Line {
    /// The lines of a file whose first `keys` columns are the setting.
    pub(super) fn all(file: &str, keys: usize) -> Result<Vec<Self>> {
        let text = read(&format!("xtask/published/{file}.csv"))?;
        let mut lines = text.lines().map(|line| line.split(','));
        let head = lines.next().ok_or("the table is empty")?;
        let line = |cells| {
            let cells = head.clone().zip(cells).map(|(column, text)| Printed::new(column, text));
            let mut setting = cells.collect::<Result<Vec<_>>>()?;
            Ok(Self { results: setting.split_off(keys), setting })
        };
        lines.map(line).collect()
    }

    /// The numbers of the setting.
    pub(super) fn keys<const COUNT: usize>(&self) -> [f64; COUNT] {
        std::array::from_fn(|index| self.setting[index].value)
    }

    pub(super) fn label(&self) -> String {
        self.setting.iter().map(|key| format!("{} {}", key.column, key.text)).collect::<Vec<_>>().join(", ")
    }
}

/// What kind of number was printed, which decides how it is compared.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Rounded,
    /// Cut short, and so up to a whole unit too small.
    Truncated,
    /// The result of one simulation.
    Draw,
    /// The same, from an experiment that would give it whatever the data.
    Foregone,
    Mean,
    /// A standard deviation. Its error is that of its logarithm.
    Spread,
}

/// Our counterpart of a printed number.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ours {
    kind: Kind,
    pub(super) value: f64,
    /// The Monte Carlo error of the difference from the printed number.
    error: f64,
    /// The Cramér-Rao bound, beside a standard deviation.
    bound: Option<f64>,
}

impl Ours {
    pub(super) fn exact(value: f64) -> Self {
        Self { kind: Kind::Rounded, value, error: 0.0, bound: None }
    }

    pub(super) fn truncated(value: f64) -> Self {
        Self { kind: Kind::Truncated, ..Self::exact(value) }
    }

    /// The mean of our `runs`, where the paper made one.
    pub(super) fn of_draws(runs: &[f64]) -> Self {
        let (mean, spread) = moments(runs.iter().copied());
        // What is left is the tolerance of an optimiser: the runs all give the same number.
        if spread < 1e-5 * mean.abs() {
            return Self::exact(mean);
        }
        Self { kind: Kind::Draw, value: mean, error: spread * (1.0 + 1.0 / runs.len() as f64).sqrt(), bound: None }
    }

    /// The mean and the standard deviation of our `runs`, where the paper made `their_runs` and printed `their_spread`.
    pub(super) fn mean_and_spread(runs: &[f64], their_runs: usize, their_spread: f64) -> [Self; 2] {
        let (mean, spread) = moments(runs.iter().copied());
        let (ours, theirs) = (runs.len() as f64, their_runs as f64);
        let of_mean = (spread.powi(2) / ours + their_spread.powi(2) / theirs).sqrt();
        let mean_of_runs = Self { kind: Kind::Mean, value: mean, error: of_mean, bound: None };
        if spread == 0.0 {
            return [mean_of_runs, Self::exact(0.0)];
        }
        // The logarithm of the standard deviation of n values has the variance (kurtosis − 1)/4n.
        let moment = |power: i32| runs.iter().map(|value| (value - mean).powi(power)).sum::<f64>() / ours;
        let kurtosis = moment(4) / moment(2).powi(2);
        let of_log_spread = ((kurtosis - 1.0) / 4.0 * (1.0 / ours + 1.0 / theirs)).sqrt();
        [mean_of_runs, Self { kind: Kind::Spread, value: spread, error: of_log_spread, bound: None }]
    }

    pub(super) fn foregone(self) -> Self {
        Self { kind: Kind::Foregone, ..self }
    }

    pub(super) fn with_bound(self, bound: Option<f64>) -> Self {
        Self { bound, ..self }
    }

    /// How far it lies outside the numbers that would be printed so, on the scale of its error.
    fn distance(&self, printed: &Printed) -> f64 {
        let unit = printed.unit;
        let low = printed.value - if self.kind == Kind::Truncated { 0.0 } else { unit / 2.0 };
        let nearest = self.value.clamp(low, low + unit);
        if self.kind == Kind::Spread { (self.value / nearest).ln() } else { self.value - nearest }.abs()
    }

    pub(super) fn verdict(&self, printed: &Printed) -> Verdict {
        let allowance = ERRORS_ALLOWED * self.error;
        if !(self.distance(printed) <= allowance) {
            return Verdict::Differs;
        }
        // Agreement says little if a number 1.5 times as large, or as small, would have agreed too.
        let would_agree = |factor: f64| {
            self.distance(&Printed { value: factor * printed.value, unit: 0.0, ..printed.clone() }) <= allowance
        };
        match self.kind {
            Kind::Rounded | Kind::Truncated => Verdict::Exact,
            Kind::Foregone => Verdict::Untested,
            _ if would_agree(1.5) || would_agree(1.0 / 1.5) => Verdict::TooNoisy,
            Kind::Draw => Verdict::Plausible,
            Kind::Mean | Kind::Spread => Verdict::Agrees,
        }
    }

    /// Its value, its error, and by how many of those it is off.
    fn cells(&self, printed: &Printed) -> [String; 3] {
        if self.error == 0.0 {
            // Two digits more than were printed.
            let shown = (self.value.abs() / printed.unit).log10().clamp(0.0, 6.0) as usize + 3;
            return [padded(self.value, shown), "-".into(), "-".into()];
        }
        let (error, relative) = match self.kind {
            Kind::Spread => (format!("{}%", digits(100.0 * self.error, 2)), self.error),
            _ => (digits(self.error, 2), self.error / self.value.abs()),
        };
        // As many digits as the error leaves meaningful.
        let shown = (-relative.log10()).clamp(0.0, 3.0) as usize + 3;
        [padded(self.value, shown), error, format!("{:.1}", self.distance(printed) / self.error)]
    }
}

/// To so many significant digits, with any zeros at the end, which show how far it is known.
fn padded(value: f64, count: usize) -> String {
    if !(1e-3..1e9).contains(&value.abs()) {
        return digits(value, count);
    }
    let decimals = (count as f64 - 1.0 - value.abs().log10().floor()).max(0.0) as usize;
    format!("{value:.decimals$}")
}

/// A printed table, with what `ours` computes for the results of each of its lines.
pub(super) fn against(file: &str, keys: usize, ours: impl Fn(&Line) -> Result<Vec<Ours>>) -> Result<Content> {
    let lines = Line::all(file, keys)?;
    let computed = lines.iter().map(ours).collect::<Result<Vec<_>>>()?;
    let has_bounds = computed.iter().flatten().any(|ours| ours.bound.is_some());
    let mut rows = Vec::new();
    for (line, computed) in lines.iter().zip(computed) {
        assert_eq!(computed.len(), line.results.len(), "{file}: every printed value needs one of ours");
        for (printed, ours) in line.results.iter().zip(computed) {
            let mut row = vec![line.label(), printed.column.clone(), printed.text.clone()];
            row.extend(ours.cells(printed));
            row.extend(has_bounds.then(|| ours.bound.map_or("-".into(), |bound| digits(bound, 3))));
            row.push(ours.verdict(printed).word().into());
            rows.push(row);
        }
    }
    let mut head = vec!["setting", "quantity", "printed", "ours", "error", "errors off"];
    head.extend(has_bounds.then_some("Cramér-Rao"));
    head.push(verdict::COLUMN);
    Ok(Content::table(Table::new(&head, rows)))
}

#[cfg(test)]
mod tests {
    use super::{Kind, Ours, Printed, Verdict};

    fn verdict(kind: Kind, value: f64, error: f64, printed: &str) -> Verdict {
        Ours { kind, value, error, bound: None }.verdict(&Printed::new("", printed).unwrap())
    }

    #[test]
    fn an_exact_value_must_be_printed_with_the_same_digits() {
        assert_eq!(verdict(Kind::Rounded, 1.96, 0.0, "2.0"), Verdict::Exact);
        assert_eq!(verdict(Kind::Rounded, 2.06, 0.0, "2.0"), Verdict::Differs);
        assert_eq!(verdict(Kind::Truncated, 2.06e-5, 0.0, "2.0e-5"), Verdict::Exact);
        assert_eq!(verdict(Kind::Truncated, 1.96e-5, 0.0, "2.0e-5"), Verdict::Differs);
        assert_eq!(verdict(Kind::Rounded, f64::NAN, 0.0, "2.0"), Verdict::Differs);
    }

    #[test]
    fn noise_never_excuses_a_value_that_is_many_errors_off() {
        assert_eq!(verdict(Kind::Draw, 3.0, 0.4, "1.0"), Verdict::Differs);
        assert_eq!(verdict(Kind::Draw, 2.0, 0.4, "1.0"), Verdict::TooNoisy);
        assert_eq!(verdict(Kind::Spread, 400.0, 0.9, "2.0"), Verdict::Differs);
    }

    #[test]
    fn only_a_mean_or_a_spread_of_many_runs_agrees() {
        assert_eq!(verdict(Kind::Mean, 2.3, 0.1, "2.0"), Verdict::Agrees);
        assert_eq!(verdict(Kind::Spread, 2.1, 0.1, "2.0"), Verdict::Agrees);
        assert_eq!(verdict(Kind::Mean, 2.7, 0.3, "2.0"), Verdict::TooNoisy);
        assert_eq!(verdict(Kind::Draw, 2.3, 0.1, "2.0"), Verdict::Plausible);
    }
}
