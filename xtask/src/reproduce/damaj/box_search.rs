//! The presumed cause of Tables 9 and 10: a random search that draws only from a box around the truth.

use pointproc::core::stream;
use pointproc::models::family;
use pointproc::special::internal::{quantile, sorted};
use rand::RngExt;

use super::estimators::{Setting, THEIR_SEARCHES, search_lines};
use crate::common::{Result, digits, replicate};
use crate::markdown::Table;
use crate::reproduce::item::{Content, Effort};
use crate::reproduce::values::{Line, Ours};
use crate::reproduce::verdict::Verdict;

/// The half-widths that are tried, as shares of the true values. The first is a control: it just returns the truth.
const HALF_WIDTHS: [f64; 5] = [0.0, 0.05, 0.1, 0.3, 0.5];
const DRAWS: usize = 1000;
/// The columns of a printed line, for μ, α and β.
const MEANS: [usize; 3] = [0, 2, 4];
const SPREADS: [usize; 3] = [1, 3, 5];

/// The likeliest of many uniform draws from the box.
fn search(setting: Setting, half_width: f64, seed: u64) -> Result<[f64; 3]> {
    if half_width == 0.0 {
        return Ok(setting.truth);
    }
    let events = setting.sample(seed)?;
    let likelihood = family("mino")?.likelihood(&events).ok_or("the family has no likelihood")?;
    let ranges = setting.truth.map(|value| {
        // A box about α = 0 needs a width too, and α ends at −1.
        let reach = half_width * if value == 0.0 { 1.0 } else { value.abs() };
        (value - reach).max(-1.0)..value + reach
    });
    let mut random = stream(!seed, 0);
    let mut best = (f64::NEG_INFINITY, [f64::NAN; 3]);
    for _ in 0..DRAWS {
        let drawn = ranges.clone().map(|range| random.random_range(range));
        let value = likelihood.value(&drawn);
        if value > best.0 {
            best = (value, drawn);
        }
    }
    Ok(best.1)
}

/// The printed spread of μ is either under 3 or over 16, and the other spreads of a line mostly go with it.
fn is_wide(line: &Line) -> bool {
    line.results[SPREADS[0]].value > 10.0
}

/// How the search in one box fares on some `lines`.
fn row(half_width: f64, lines: &[Line], effort: Effort) -> Result<[String; 5]> {
    let mut computed: Vec<(&Line, Vec<Ours>)> = Vec::new();
    for line in lines {
        let setting = Setting::of_search(line);
        let estimates = replicate(effort.runs(100), |seed| search(setting, half_width, seed))?;
        computed.push((line, setting.summarize(line, &estimates, THEIR_SEARCHES)));
    }
    let matches = |(line, ours): &(&Line, Vec<Ours>), column: usize| {
        ours[column].verdict(&line.results[column]) != Verdict::Differs
    };
    let matching = |columns: [usize; 3]| {
        let count: usize =
            columns.iter().map(|&column| computed.iter().filter(|one| matches(one, column)).count()).sum();
        format!("{count} of {}", 3 * lines.len())
    };
    let whole_lines = computed.iter().filter(|one| (0..6).all(|column| matches(one, column))).count();
    let ratios = SPREADS.map(|column| {
        let ratios = computed.iter().map(|(line, ours)| line.results[column].value / ours[column].value);
        digits(quantile(&sorted(ratios.collect()), 0.5), 2)
    });
    Ok([
        if half_width == 0.0 { "the truth itself".into() } else { format!("±{}%", 100.0 * half_width) },
        matching(MEANS),
        matching(SPREADS),
        format!("{whole_lines} of {}", lines.len()),
        if half_width == 0.0 { "-".into() } else { ratios.join(", ") },
    ])
}

pub(super) fn table(effort: Effort) -> Result<Content> {
    let (wide, narrow): (Vec<Line>, Vec<Line>) = search_lines()?.into_iter().partition(is_wide);
    let mut as_errors = narrow.clone();
    for line in &mut as_errors {
        SPREADS.iter().for_each(|&column| line.results[column].scale((THEIR_SEARCHES as f64).sqrt()));
    }
    let mut rows = Vec::new();
    for (name, lines) in [("wide", wide), ("narrow", narrow), ("narrow, read as standard errors", as_errors)] {
        for half_width in HALF_WIDTHS {
            rows.push([&[name.to_owned()], &row(half_width, &lines, effort)?[..]].concat());
        }
    }
    let head = [
        "printed lines",
        "box",
        "means that match",
        "spreads that match",
        "whole lines",
        "printed spread over ours: μ, α, β",
    ];
    Ok(Content::table(Table::new(&head, rows)))
}
