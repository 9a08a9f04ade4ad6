//! Where an item is published: in its part of the paper's page, and in files of the paper's folder.

use pointproc::plot::panels;

use super::Paper;
use super::item::{Content, Item};
use super::verdict::{self, Verdict};
use crate::common::Result;
use crate::markdown::{Page, Table, read, write};

/// A longer table gets a file of its own, and the page a line about it.
const MOST_ROWS_ON_A_PAGE: usize = 16;
const FOLDER: &str = "docs/papers";

/// Relative to the page.
fn link(paper: &Paper, item: &Item, extension: &str) -> String {
    format!("{}/{}.{extension}", paper.name, item.id)
}

fn page(paper: &Paper) -> Result<Page> {
    Page::open(&format!("{FOLDER}/{}.md", paper.name))
}

/// The published table of an item.
pub(super) fn stored_table(paper: &Paper, item: &Item) -> Result<Table> {
    if let Some(table) = Table::parse(page(paper)?.part(item.id)?) {
        return Ok(table);
    }
    let file = format!("{FOLDER}/{}", link(paper, item, "md"));
    Ok(Table::parse(&read(&file)?).ok_or(format!("{file} holds no table"))?)
}

/// "table-9" as "Table 9".
fn title(item: &Item) -> String {
    let words = item.id.replace('-', " ");
    words[..1].to_uppercase() + &words[1..]
}

/// The line that stands for a long table.
fn summary(table: &Table) -> String {
    let verdicts = table.column(verdict::COLUMN);
    let counts = Verdict::OF_VALUES.map(|verdict| (verdict.word(), verdict.count_in(&verdicts)));
    let counts = counts.iter().filter(|(_, count)| *count > 0).map(|(word, count)| format!("; {word}: {count}"));
    format!("{} rows{}.", table.row_count(), counts.collect::<String>())
}

/// The page with a new result of an item, and the item's files with their texts.
pub(super) struct Publication {
    page: Page,
    files: Vec<(String, String)>,
}

impl Publication {
    pub(super) fn new(paper: &Paper, item: &Item, Content { table, figures }: &Content) -> Result<Self> {
        let title = title(item);
        let mut part = String::new();
        let mut files = Vec::new();
        if !figures.is_empty() {
            let link = link(paper, item, "svg");
            part += &format!("![{title}]({link})\n\n");
            files.push((format!("{FOLDER}/{link}"), panels(figures)));
        }
        if table.row_count() <= MOST_ROWS_ON_A_PAGE {
            part += &table.to_string();
        } else {
            let link = link(paper, item, "md");
            part += &format!("[{title}]({link}) has {}", summary(table));
            let Paper { name, title: paper_title, .. } = paper;
            let text = format!(
                "# {paper_title}: {title}\n\nWritten by `cargo xtask reproduce {name} {}`. The [paper's page](../{name}.md) \
                 discusses it, and the\n[index](../README.md) explains any verdicts.\n\n{table}",
                item.id
            );
            files.push((format!("{FOLDER}/{link}"), text));
        }
        let mut page = page(paper)?;
        page.set_part(item.id, &part)?;
        Ok(Self { page, files })
    }

    pub(super) fn save(&self) -> Result<()> {
        self.files.iter().try_for_each(|(file, text)| write(file, text))?;
        self.page.save()
    }

    pub(super) fn is_saved(&self) -> bool {
        self.page.is_saved() && self.files.iter().all(|(file, text)| read(file).is_ok_and(|stored| stored == *text))
    }
}
