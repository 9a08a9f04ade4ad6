//! `cargo xtask reproduce`: the tables and figures of the five papers, computed afresh.

mod abi_zeid;
mod ba;
mod chevallier;
mod compare;
mod damaj;
mod local_cv;

use pointproc::plot::{Figure, panels};

use crate::common::{Result, digits, moments, path};
use crate::seal::Seal;

/// One table or figure of a paper.
pub struct Item {
    id: &'static str,
    /// What it shows, how it is computed, and why it differs where it does.
    caption: &'static str,
    compute: fn(Effort) -> Result<Content>,
}

pub enum Content {
    Table(Vec<compare::Row>),
    Figures(Vec<Figure>, Vec<compare::Claim>),
}

/// A seal runs a fiftieth of the replications, and at least four.
#[derive(Clone, Copy, PartialEq)]
pub struct Effort {
    divisor: usize,
}

impl Effort {
    fn runs(self, full: usize) -> usize {
        (full / self.divisor).max(4)
    }
}

/// Each paper's name, the opening of its page, and its items.
const PAPERS: [(&str, &str, &[Item]); 5] = [
    ("damaj", include_str!("../../prefaces/damaj.md"), damaj::ITEMS),
    ("chevallier", include_str!("../../prefaces/chevallier.md"), chevallier::ITEMS),
    ("local-cv", include_str!("../../prefaces/local-cv.md"), local_cv::ITEMS),
    ("abi-zeid", include_str!("../../prefaces/abi-zeid.md"), abi_zeid::ITEMS),
    ("ba", include_str!("../../prefaces/ba.md"), ba::ITEMS),
];

/// `f` at 121 points from `low` to `high`.
fn curve(low: f64, high: f64, f: impl Fn(f64) -> f64) -> impl Iterator<Item = (f64, f64)> {
    (0..=120).map(move |step| low + (high - low) * f64::from(step) / 120.0).map(move |x| (x, f(x)))
}

fn zip(x: &[f64], y: &[f64]) -> Vec<(f64, f64)> {
    x.iter().copied().zip(y.iter().copied()).collect()
}

/// Each series of a figure as its length, the mean and spread of all its points, and five of them.
fn numbers(figure: &Figure) -> String {
    let series = |(label, points): (&str, &[(f64, f64)])| {
        let (mean, spread) = moments(points.iter().map(|point| point.1));
        let sample = points.iter().step_by(points.len().div_ceil(5).max(1));
        let sample: Vec<_> = sample.map(|&(x, y)| format!("({}, {})", digits(x, 5), digits(y, 4))).collect();
        format!("{label}: {} points, {} ± {}: {}\n", points.len(), digits(mean, 4), digits(spread, 4), sample.join(" "))
    };
    format!("{}\n{}", figure.title(), figure.data().map(series).collect::<String>())
}

/// The seal of a paper's published files, with a short run of all its items.
fn seal(name: &str, preface: &str, items: &[Item]) -> Result<Seal> {
    let stored = |file: String| std::fs::read_to_string(path("docs/papers").join(file));
    let (mut short_run, mut published) = (preface.to_owned(), stored(format!("{name}.md"))?);
    for item in items {
        short_run += item.caption;
        match (item.compute)(Effort { divisor: 50 })? {
            Content::Table(rows) => short_run += &compare::render(&rows),
            Content::Figures(figures, claims) => {
                short_run.extend(figures.iter().map(numbers).chain([compare::judge(&claims)]));
                published += &stored(format!("{name}-{}.svg", item.id))?;
            }
        }
    }
    Ok(Seal::new(&format!("reproduce {name}"), &short_run, &published))
}

pub fn run(paper: Option<&str>, only: Option<&str>, check: bool) -> Result<()> {
    let (mut drifted, mut found) = (Vec::new(), false);
    for (name, preface, items) in PAPERS.into_iter().filter(|(name, ..)| paper.is_none_or(|paper| paper == *name)) {
        let stored = |file: &str| std::fs::read_to_string(path("docs/papers").join(file)).unwrap_or_default();
        let (mut page, mut files) = (preface.to_owned(), Vec::new());
        for item in items.iter().filter(|item| only.is_none_or(|only| only == item.id)) {
            let body = match (item.compute)(Effort { divisor: 1 })? {
                Content::Table(rows) => compare::render(&rows),
                Content::Figures(figures, claims) => {
                    files.push((format!("{name}-{}.svg", item.id), panels(&figures)));
                    format!("![{}]({name}-{}.svg)\n\n{}", figures[0].title(), item.id, compare::judge(&claims))
                }
            };
            let section = format!("\n## {}\n\n{}\n\n{body}", item.id, item.caption);
            if check && !stored(&format!("{name}.md")).contains(&section) {
                drifted.push(format!("{name} {}", item.id));
            }
            print!("{}", section.replacen("## ", &format!("## {name} "), 1));
            (page, found) = (page + &section, true);
        }
        if check {
            drifted.extend(files.into_iter().filter(|(file, text)| stored(file) != *text).map(|(file, _)| file));
        } else if only.is_none() {
            for (file, text) in files.into_iter().chain([(format!("{name}.md"), page)]) {
                std::fs::write(path("docs/papers").join(file), text)?;
            }
            seal(name, preface, items)?.store()?;
        }
    }
    match (found, drifted.is_empty()) {
        (false, _) => Err("no such paper or item; docs/papers lists them".into()),
        (_, false) => Err(format!("these no longer match docs/papers: {}", drifted.join(", ")).into()),
        _ => Ok(()),
    }
}

#[test]
fn the_pages_are_what_the_code_makes() {
    for (name, preface, items) in PAPERS {
        assert_eq!(seal(name, preface, items).unwrap().drift(), None);
    }
}
