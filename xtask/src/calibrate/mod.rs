//! `cargo xtask calibrate`: every registered estimator and test, run on data whose truth is known.

mod estimators;
mod findings;
mod fleets;
mod quakes;
mod selection;
mod spikes;
mod study;
mod tests_of_hypotheses;

use crate::common::{Result, path};

const SIZES: [usize; 3] = [100, 1000, 10_000];

/// A share of runs, with its Monte Carlo error.
#[derive(Debug, Clone, Copy)]
struct Share {
    value: f64,
    runs: usize,
}

impl Share {
    fn of(outcomes: impl IntoIterator<Item = bool>) -> Self {
        let (hits, runs) = outcomes.into_iter().fold((0, 0), |(hits, runs), hit| (hits + usize::from(hit), runs + 1));
        Self { value: hits as f64 / runs as f64, runs }
    }

    /// Whether the share lies outside the range by more than three Monte Carlo errors.
    fn misses(self, low: f64, high: f64) -> bool {
        let nearest = self.value.clamp(low, high);
        (self.value - nearest).abs() > 3.0 * (nearest * (1.0 - nearest) / self.runs as f64).sqrt()
    }
}

impl std::fmt::Display for Share {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let error = (self.value * (1.0 - self.value) / self.runs as f64).sqrt();
        if self.runs == 0 { write!(out, "-") } else { write!(out, "{:.1} ± {:.1}", 100.0 * self.value, 100.0 * error) }
    }
}

type Report = fn() -> Result<String>;

const SECTIONS: [(&str, Report); 7] = [
    ("earthquakes", || study::section("Earthquakes", quakes::studies())),
    ("neurons", || study::section("Neurons", spikes::studies())),
    ("fleets", || study::section("Fleets", fleets::studies())),
    ("estimators", estimators::report),
    ("tests", tests_of_hypotheses::report),
    ("selection", selection::report),
    ("findings", findings::report),
];

/// Rebuilds the page, or only one section of it.
pub fn run(only: Option<&str>) -> Result<()> {
    let file = path("docs/calibration.md");
    let Some(name) = only else {
        let parts: Vec<String> = SECTIONS.iter().map(|section| section.1()).collect::<Result<_>>()?;
        return Ok(std::fs::write(
            file,
            format!("{}\n{}", include_str!("../../prefaces/calibration.md"), parts.join("\n")),
        )?);
    };
    let new = SECTIONS.iter().find(|section| section.0 == name).ok_or("there is no such section")?.1()?;
    let page = std::fs::read_to_string(&file)?;
    let start = new.lines().next().and_then(|heading| page.find(&format!("{heading}\n")));
    let (before, rest) = start.map_or((format!("{page}\n"), ""), |start| (page[..start].to_owned(), &page[start..]));
    let after = rest.match_indices("\n## ").nth(new.matches("\n## ").count()).map_or("", |next| &rest[next.0..]);
    Ok(std::fs::write(file, format!("{before}{new}{after}"))?)
}
