//! Ba, Dabye, Diakhaby and Lo: minimum distance for an intensity with jumps.

use pointproc::Window;
use pointproc::core::stream;
use pointproc::estimate::FitOptions;
use pointproc::estimate::internal::{CELLS, MeanCount, fit_reduced, sandwich_errors};
use pointproc::models::Model;
use pointproc::plot::Figure;
use rand_distr::{Distribution, Poisson};

use super::Paper;
use super::claims::{Claim, Measured};
use super::item::{Content, Effort, Item, curve};
use super::values::{Ours, against};
use crate::common::{Result, model, moments, replicate};

pub(super) const PAPER: Paper = Paper {
    name: "ba",
    title: "Ba et al.",
    why: "Each printed value is a single estimate, so none can do more than lie within the spread of ours. With \
          few paths that spread can be too wide to tell.",
    items: &[Item::costly("table", table), Item::costly("figure-convergence", convergence)],
};

const NAMES: [&str; 3] = ["γ", "ω", "ψ"];
const TRUTH: [f64; 3] = [2.0, 3.0, 1.0];

fn process() -> Result<Box<dyn Model>> {
    let [gamma, omega, psi] = TRUTH;
    model("jump", &format!("gamma={gamma},omega={omega},psi={psi}"))
}

/// The estimates of each parameter, from `runs` samples of so many `paths` on [0, 1].
///
/// The estimator sees only the events of all paths in each cell. Those counts are independent and Poisson, so they are
/// drawn directly, and fifty million paths cost no more than a hundred.
fn estimates(paths: f64, runs: usize) -> Result<[Vec<f64>; 3]> {
    let process = process()?;
    let rate = process.as_rate().ok_or("the process is not Poisson")?;
    let fits = replicate(runs, |run| {
        let mut random = stream(paths as u64, run);
        let counts = MeanCount::of_counts(Window::new(0.0, 1.0)?, paths, CELLS, |from, to| {
            let expected = paths * (rate.cumulative(0.0, to) - rate.cumulative(0.0, from));
            Poisson::new(expected).expect("the rate is positive").sample(&mut random)
        });
        Ok(fit_reduced(&counts, &FitOptions::new())?.model().spec().values())
    })?;
    Ok(std::array::from_fn(|index| fits.iter().map(|values| values[index]).collect()))
}

fn table(effort: Effort) -> Result<Content> {
    against("ba-table", 1, |line| {
        let [paths] = line.keys();
        Ok(estimates(paths, effort.runs(100))?.iter().map(|runs| Ours::of_draws(runs)).collect())
    })
}

fn root_mean_square(errors: impl IntoIterator<Item = f64>) -> f64 {
    moments(errors.into_iter().map(|error| error * error)).0.sqrt()
}

/// The error as the paths grow in number, against the asymptotic one of equation 8.
fn convergence(effort: Effort) -> Result<Content> {
    const POWERS_OF_TEN: [f64; 6] = [2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    let limits = sandwich_errors(&*process()?, Window::new(0.0, 1.0)?, TRUTH.len());
    let found = POWERS_OF_TEN.iter().map(|&power| estimates(10f64.powf(power), effort.runs(600)));
    let found = found.collect::<Result<Vec<_>>>()?;
    let (mut panels, mut claims) = (Vec::new(), Vec::new());
    for (index, name) in NAMES.into_iter().enumerate() {
        let errors = |estimates: &[Vec<f64>; 3]| estimates[index].iter().map(|value| value - TRUTH[index]).collect();
        let errors: Vec<Vec<f64>> = found.iter().map(errors).collect();
        let sizes = errors.iter().map(|errors| root_mean_square(errors.iter().copied()).log10());
        let figure = Figure::new(&format!("The error of {name}"), "log₁₀ n", "log₁₀ of the root mean square error")
            .points("simulated", POWERS_OF_TEN.into_iter().zip(sizes))
            .reference("equation 8", curve(2.0, 7.0, |power| limits[index].log10() - power / 2.0));
        panels.push(figure);

        let last = POWERS_OF_TEN.len() - 1;
        let limit = limits[index] / 10f64.powf(POWERS_OF_TEN[last] / 2.0);
        let ratio = Measured::of(&errors[last], |errors| root_mean_square(errors.iter().map(|error| **error)) / limit);
        let text = format!("At the largest n, the error of {name} is 0.8 to 1.25 times that of (8), corrected");
        claims.push(Claim::within(text, ratio, 0.8..1.25));
    }
    Ok(Content::figures(panels, &claims))
}
