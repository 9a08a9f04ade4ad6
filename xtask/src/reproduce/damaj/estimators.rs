//! Tables 9 to 11: the estimators of the Mino process, against the printed figures and the Cramér-Rao bound.

use pointproc::distributions::{GapLaw, Mino};
use pointproc::estimate::{FitOptions, Intervals, Status, fit, internal::inverse};
use pointproc::simulate::Simulation;
use pointproc::special::internal::integrate;
use pointproc::{Events, Window};

use super::MU;
use crate::common::{Result, digits, model, moments, replicate};
use crate::markdown::Table;
use crate::reproduce::item::{Content, Effort};
use crate::reproduce::values::{Line, Ours, against};

const NAMES: [&str; 3] = ["mu", "alpha", "beta"];
/// The samples behind each line of Tables 9 and 10 in the thesis, and here.
pub(super) const THEIR_SEARCHES: usize = 50;
const OUR_SEARCHES: usize = 200;

/// A true (μ, α, β), and the gaps in each sample.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub(super) truth: [f64; 3],
    gaps: usize,
}

/// One fit.
struct Run {
    values: [f64; 3],
    /// Whether a parameter ended on the edge of its range, or was not identified.
    is_held: bool,
}

impl Setting {
    /// That of a line of Table 9 or 10.
    pub(super) fn of_search(line: &Line) -> Self {
        let [alpha, beta] = line.keys();
        Self { truth: [MU, alpha, beta], gaps: 100 }
    }

    pub(super) fn sample(&self, seed: u64) -> Result<Events> {
        let [mu, alpha, beta] = self.truth;
        let process = model("mino", &format!("mu={mu},alpha={alpha},beta={beta}"))?;
        // The count ends the sample, whatever the window.
        Ok(Simulation::new(&*process, Window::new(0.0, 1.0)?).count(self.gaps).seed(seed).run()?)
    }

    fn fits(&self, method: &str, runs: usize) -> Result<Vec<Run>> {
        let options = FitOptions::new().method(method).intervals(Intervals::Wald);
        replicate(runs, |seed| {
            let fit = fit("mino", &self.sample(seed)?, &options)?;
            let estimates = fit.estimates();
            let is_held = estimates.iter().any(|estimate| estimate.status != Status::Estimated);
            Ok(Run { values: std::array::from_fn(|index| estimates[index].value), is_held })
        })
    }

    /// The least standard deviations of unbiased estimators, by quadrature of the information. There are none at α = 0,
    /// where β has no effect, and at α = −1, the edge of the domain.
    fn cramer_rao(&self) -> Option<[f64; 3]> {
        let [mu, alpha, beta] = self.truth;
        let law = Mino::new(mu, alpha, beta).ok().filter(|_| alpha != 0.0 && alpha != -1.0)?;
        // For a renewal process the information is the mean product of the slopes of the log hazard.
        let slopes = |gap: f64| {
            let share = 1.0 / ((beta * gap).exp() + alpha);
            [1.0 / mu, share, -alpha * gap * share]
        };
        let mut information = Vec::new();
        for row in 0..3 {
            for column in 0..3 {
                let product = |gap: f64| slopes(gap)[row] * slopes(gap)[column] * law.pdf(gap);
                information.push(self.gaps as f64 * integrate(0.0, law.quantile(1.0 - 1e-13), 400, product));
            }
        }
        let covariance = inverse(&information)?;
        Some(std::array::from_fn(|index| covariance[3 * index + index].sqrt()))
    }

    /// Our counterparts of a line, which gives a mean and a spread for each parameter.
    pub(super) fn summarize(&self, line: &Line, estimates: &[[f64; 3]], their_runs: usize) -> Vec<Ours> {
        let bounds = self.cramer_rao();
        let of_parameter = |index: usize| {
            let values: Vec<f64> = estimates.iter().map(|values| values[index]).collect();
            let [mean, spread] = Ours::mean_and_spread(&values, their_runs, line.results[2 * index + 1].value);
            [mean, spread.with_bound(bounds.map(|bounds| bounds[index]))]
        };
        (0..3).flat_map(of_parameter).collect()
    }
}

fn values(runs: &[Run]) -> Vec<[f64; 3]> {
    runs.iter().map(|run| run.values).collect()
}

/// The lines of Tables 9 and 10.
pub(super) fn search_lines() -> Result<Vec<Line>> {
    Ok(Line::all("damaj-table-9", 2)?.into_iter().chain(Line::all("damaj-table-10", 2)?).collect())
}

pub(super) fn random_search(number: u64, effort: Effort) -> Result<Content> {
    against(&format!("damaj-table-{number}"), 2, |line| {
        let setting = Setting::of_search(line);
        let runs = setting.fits("random-draws", effort.runs(OUR_SEARCHES))?;
        Ok(setting.summarize(line, &values(&runs), THEIR_SEARCHES))
    })
}

/// Table 11.
pub(super) fn newton(effort: Effort) -> Result<Content> {
    const THEIR_RUNS: usize = 100;
    against("damaj-table-11", 3, |line| {
        let [gaps, mu, alpha] = line.keys();
        let setting = Setting { truth: [mu, alpha, 500.0], gaps: gaps as usize };
        Ok(setting.summarize(line, &values(&setting.fits("newton", effort.runs(200))?), THEIR_RUNS))
    })
}

/// Our spreads in Tables 9 and 10 that are under half their bound, with what exempts them from it.
pub(super) fn under_the_bound(effort: Effort) -> Result<Content> {
    let mut rows = Vec::new();
    for line in search_lines()? {
        let setting = Setting::of_search(&line);
        let Some(bounds) = setting.cramer_rao() else { continue };
        let runs = setting.fits("random-draws", effort.runs(OUR_SEARCHES))?;
        let held = runs.iter().filter(|run| run.is_held).count() as f64 / runs.len() as f64;
        for (index, bound) in bounds.into_iter().enumerate() {
            let (mean, spread) = moments(runs.iter().map(|run| run.values[index]));
            if spread < bound / 2.0 {
                let bias = mean - setting.truth[index];
                let bias_error = spread / (runs.len() as f64).sqrt();
                rows.push([
                    line.label(),
                    NAMES[index].into(),
                    setting.truth[index].to_string(),
                    digits(bound, 3),
                    digits(spread, 3),
                    format!("{} ± {}", digits(bias, 3), digits(bias_error, 2)),
                    format!("{:.0}%", 100.0 * held),
                ]);
            }
        }
    }
    let head =
        ["setting", "parameter", "truth", "Cramér-Rao", "our spread", "our bias", "fits at a boundary or unidentified"];
    Ok(Content::table(Table::new(&head, rows)))
}
