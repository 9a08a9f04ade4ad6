//! `cargo xtask reproduce`: the tables and figures of the five papers, computed afresh.

mod abi_zeid;
mod ba;
mod chevallier;
mod claims;
mod damaj;
mod item;
mod local_cv;
mod pages;
mod scoreboard;
#[cfg(test)]
mod tests;
mod values;
mod verdict;

use self::item::{Effort, Item};
use self::pages::Publication;
use crate::common::Result;

struct Paper {
    /// The name of its page and of its folder in docs/papers.
    name: &'static str,
    title: &'static str,
    items: &'static [Item],
    /// The scoreboard's line on what does not agree.
    why: &'static str,
}

const PAPERS: [&Paper; 5] = [&damaj::PAPER, &chevallier::PAPER, &local_cv::PAPER, &abi_zeid::PAPER, &ba::PAPER];

/// Brings the scoreboard into line with the published tables.
pub fn write_index() -> Result<()> {
    scoreboard::render()?.save()
}

/// Computes every item, or those of one paper, or one. Unless it is only to `check`, it publishes them.
pub fn run(only_paper: Option<&str>, only_item: Option<&str>, check: bool) -> Result<()> {
    let mut chosen = Vec::new();
    for paper in PAPERS.into_iter().filter(|paper| only_paper.is_none_or(|name| name == paper.name)) {
        let items = paper.items.iter().filter(|item| only_item.is_none_or(|id| id == item.id));
        chosen.extend(items.map(|item| (paper, item)));
    }
    chosen.first().ok_or("there is no such paper or item; each page of docs/papers names its items")?;

    let mut drifted = Vec::new();
    for (paper, item) in chosen {
        let content = (item.compute)(Effort::Full)?;
        println!("## {} {}\n\n{}", paper.name, item.id, content.table);
        let publication = Publication::new(paper, item, &content)?;
        if !check {
            publication.save()?;
        } else if !publication.is_saved() {
            drifted.push(format!("{} {}", paper.name, item.id));
        }
    }
    if !drifted.is_empty() {
        return Err(format!("these no longer match docs/papers: {}", drifted.join(", ")).into());
    }
    if check { Ok(()) } else { write_index() }
}
