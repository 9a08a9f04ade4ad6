//! The index of the papers: how many of each one's values and claims got each verdict.

use super::claims::{AUTHOR_COLUMN, BY_THE_PAPER};
use super::pages::stored_table;
use super::verdict::{self, Verdict};
use super::{PAPERS, Paper};
use crate::common::Result;
use crate::markdown::{Page, Table};

fn row(paper: &Paper) -> Result<Vec<String>> {
    let tables = paper.items.iter().map(|item| stored_table(paper, item)).collect::<Result<Vec<_>>>()?;
    let mut verdicts = Vec::new();
    for table in &tables {
        // A table of values has no authors, and is all the paper's.
        let authors = table.column(AUTHOR_COLUMN);
        let is_the_papers = |row: usize| authors.get(row).is_none_or(|author| *author == BY_THE_PAPER);
        let words = table.column(verdict::COLUMN).into_iter().enumerate();
        verdicts.extend(words.filter(|(row, _)| is_the_papers(*row)).map(|(_, word)| word));
    }
    let count = |verdict: Verdict| verdict.count_in(&verdicts).to_string();
    let mut row = vec![format!("[{}]({}.md)", paper.title, paper.name)];
    row.extend(Verdict::OF_VALUES.map(count));
    row.push(Verdict::OF_CLAIMS.map(count).join(" / "));
    row.push(paper.why.into());
    Ok(row)
}

/// The index as the published tables make it.
pub(super) fn render() -> Result<Page> {
    let head = [
        "paper",
        "exact",
        "agree",
        "plausible draw",
        "too noisy",
        "untested",
        "differ",
        "claims: hold / undecided / fail",
        "why",
    ];
    let rows = PAPERS.into_iter().map(row).collect::<Result<Vec<_>>>()?;
    let mut page = Page::open("docs/papers/README.md")?;
    page.set_part("scoreboard", &Table::new(&head, rows).to_string())?;
    Ok(page)
}
