//! Every table and figure of every paper is a snapshot.

use pointproc::plot::Figure;

use super::item::{Content, Effort};
use super::pages::Publication;
use super::{Paper, abi_zeid, ba, chevallier, damaj, local_cv, scoreboard, verdict};
use crate::common::{digits, moments};

/// Each series of a figure as its length, the mean and spread of all its points, and five of them.
fn numbers(figure: &Figure) -> String {
    let mut text = format!("\n{}\n", figure.title());
    for (label, points) in figure.data() {
        let (mean, spread) = moments(points.iter().map(|(_, y)| *y));
        text += &format!("  {label}: {} points, {} ± {}:", points.len(), digits(mean, 4), digits(spread, 4));
        for &(x, y) in points.iter().step_by(points.len().div_ceil(5).max(1)) {
            text += &format!(" ({}, {})", digits(x, 5), digits(y, 4));
        }
        text.push('\n');
    }
    text
}

fn snapshot(content: &Content, effort: Effort) -> String {
    let table = match effort {
        Effort::Full => format!("In full, as published.\n\n{}", content.table),
        Effort::Short => {
            format!(
                "At the short effort: it shows a change, and is no result.\n\n{}",
                content.table.without(verdict::COLUMN)
            )
        }
    };
    table + &content.figures.iter().map(numbers).collect::<String>()
}

fn check(paper: &Paper) {
    let mut stale = Vec::new();
    for item in paper.items {
        let content = (item.compute)(item.snapshot_effort).unwrap();
        let command = format!("cargo xtask reproduce {} {}", paper.name, item.id);
        insta::with_settings!({
            description => format!("After a change, publish it with `{command}`."),
            omit_expression => true,
            prepend_module_to_snapshot => false,
            snapshot_path => "../../snapshots",
        }, {
            insta::assert_snapshot!(format!("{}-{}", paper.name, item.id), snapshot(&content, item.snapshot_effort));
        });
        if item.snapshot_effort == Effort::Full && !Publication::new(paper, item, &content).unwrap().is_saved() {
            stale.push(command);
        }
    }
    assert!(stale.is_empty(), "docs/papers is not what the code makes; run\n{}", stale.join("\n"));
}

#[test]
fn damaj() {
    check(&damaj::PAPER);
}

#[test]
fn chevallier() {
    check(&chevallier::PAPER);
}

#[test]
fn local_cv() {
    check(&local_cv::PAPER);
}

#[test]
fn abi_zeid() {
    check(&abi_zeid::PAPER);
}

#[test]
fn ba() {
    check(&ba::PAPER);
}

#[test]
fn the_scoreboard_counts_the_published_verdicts() {
    assert!(scoreboard::render().unwrap().is_saved(), "docs/papers/README.md has drifted; run `cargo xtask pages`");
}
