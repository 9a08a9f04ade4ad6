//! `cargo xtask calibrate`: every registered estimator and test, run on data whose truth is known.

mod estimators;
mod findings;
mod fleets;
mod models;
mod outcome;
mod page;
mod predictions;
mod quakes;
mod selection;
mod spikes;
mod study;
mod tests_of_hypotheses;

use self::outcome::Outcome;
use self::study::outcomes;
use crate::common::{Result, path};
use crate::seal::Seal;

struct Section {
    name: &'static str,
    subject: &'static str,
    /// The runs of each study in its seal.
    short: usize,
    /// Makes the runs, but at most so many of each study.
    run: fn(usize) -> Result<Vec<Outcome>>,
}

const SECTIONS: [Section; 10] = [
    Section { name: "estimators", subject: "every estimator's intervals", short: 2, run: estimators::run },
    Section {
        name: "models",
        subject: "other kernels, several channels, a searched period",
        short: 3,
        run: |most| outcomes(models::exact(), most),
    },
    Section {
        name: "rounding",
        subject: "times rounded to days",
        short: 3,
        run: |most| outcomes(models::rounded(), most),
    },
    Section { name: "tests", subject: "the levels of tests and checks", short: 8, run: tests_of_hypotheses::run },
    Section {
        name: "predictions",
        subject: "forecasts and bands",
        short: 6,
        run: |most| outcomes(predictions::studies(), most),
    },
    Section { name: "selection", subject: "the model that `analyze` picks", short: 4, run: selection::run },
    Section { name: "findings", subject: "the findings of `analyze`", short: 4, run: findings::run },
    Section {
        name: "fleets",
        subject: "fleets and patients",
        short: 12,
        run: |most| outcomes(fleets::studies(), most),
    },
    Section {
        name: "neurons",
        subject: "links and synchrony",
        short: 6,
        run: |most| outcomes(spikes::studies(), most),
    },
    Section {
        name: "earthquakes",
        subject: "magnitudes and aftershocks",
        short: 2,
        run: |most| outcomes(quakes::studies(), most),
    },
];

impl Section {
    fn file(&self) -> std::path::PathBuf {
        path(&format!("docs/calibration/{}.csv", self.name))
    }

    fn seal(&self) -> Result<Seal> {
        let short_run = outcome::to_csv(&(self.run)(self.short)?)?;
        Ok(Seal::new(&format!("calibrate {}", self.name), &short_run, &std::fs::read_to_string(self.file())?))
    }
}

/// The page that the stored rows make.
fn page() -> Result<String> {
    let stored = |section: &Section| {
        let text = std::fs::read_to_string(section.file()).unwrap_or_default();
        Ok((section.name, section.subject, outcome::from_csv(&text)?))
    };
    Ok(page::render(&SECTIONS.iter().map(stored).collect::<Result<Vec<_>>>()?))
}

/// Rebuilds every section's rows, or only one's, and then the page.
pub fn run(only: Option<&str>) -> Result<()> {
    let chosen: Vec<_> = SECTIONS.iter().filter(|section| only.is_none_or(|name| name == section.name)).collect();
    chosen.first().ok_or("there is no such section; docs/calibration lists them")?;
    for section in chosen {
        eprintln!("{}", section.name);
        std::fs::write(section.file(), outcome::to_csv(&(section.run)(usize::MAX)?)?)?;
        section.seal()?.store()?;
    }
    Ok(std::fs::write(path("docs/calibration.md"), page()?)?)
}

#[test]
fn the_rows_are_what_the_code_makes() {
    let drifted: Vec<String> = SECTIONS.iter().filter_map(|section| section.seal().unwrap().drift()).collect();
    assert!(drifted.is_empty(), "{}", drifted.join("\n"));
    for section in &SECTIONS {
        let rows = outcome::from_csv(&std::fs::read_to_string(section.file()).unwrap()).unwrap();
        assert!(rows.iter().all(|row| row.share.runs >= outcome::FEWEST_RUNS), "{} has too few runs", section.name);
    }
}

#[test]
fn the_page_is_what_the_rows_make() {
    let stored = std::fs::read_to_string(path("docs/calibration.md")).unwrap();
    assert!(stored.lines().eq(page().unwrap().lines()), "docs/calibration.md has drifted from its rows");
}
