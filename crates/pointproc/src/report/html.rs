//! A self-contained page. All text goes through [`escape`], so nothing from a file can become markup.

use html_escape::encode_text as escape;

use super::tables::Table;

const STYLE: &str = "
body { font: 17px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem; margin: auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin: .5rem 0 0 }
h2 { font-size: 1.2rem; margin: 2rem 0 .4rem }
summary { font-size: 1.2rem; font-weight: bold; margin: 1.5rem 0 .4rem; cursor: pointer }
.verdict { background: #eef5fa; border-left: 5px solid #0072b2; padding: .2rem 1rem; margin: 1rem 0 }
.verdict p:first-child { font-size: 1.12rem }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 24rem), 1fr)); gap: 1.5rem 2rem }
figure { margin: 0; max-width: 36rem }
figure:only-child:has(svg svg) { max-width: none }
figure > svg { width: 100%; height: auto }
figcaption, .aside { color: #555; font-size: .92rem }
.scroll { overflow-x: auto; margin: .6rem 0 }
table { border-collapse: collapse; font-size: .95rem; font-variant-numeric: tabular-nums; overflow-wrap: normal }
th, td { text-align: left; padding: .3rem 1.2rem .3rem 0; border-bottom: 1px solid #ddd; vertical-align: top }
td:first-child { white-space: nowrap }
code { background: #f3f3f3; padding: .5rem; display: block; font-size: .9rem }
@media (max-width: 30rem) { table { font-size: .85rem } th, td { padding-right: .6rem } }
";

pub(super) struct Page(String);

fn each(tag: &str, texts: &[String]) -> String {
    // No-break spaces keep "p = 0.48" and "< 0.0001" on one line.
    let whole =
        |text: &str| text.replace("p = ", "p\u{a0}=\u{a0}").replace("p < ", "p\u{a0}< ").replace("< 0", "<\u{a0}0");
    texts.iter().map(|text| format!("<{tag}>{}</{tag}>", escape(&whole(text)))).collect()
}

impl Page {
    /// A page that opens with its verdict.
    pub(super) fn new(title: &str, summary: &str, verdict: &[String]) -> Self {
        let title = escape(title);
        let summary = escape(summary);
        let verdict = match verdict {
            [] => String::new(),
            _ => format!("<div class=\"verdict\">{}</div>", each("p", verdict)),
        };
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <link rel=\"icon\" href=\"data:,\"><title>{title}</title><style>{STYLE}</style></head>\n\
             <body><h1>{title}</h1><p class=\"aside\">{summary}</p>{verdict}\n"
        ))
    }

    pub(super) fn section(&mut self, heading: &str, aside: &str) {
        self.0 += &format!("<h2>{}</h2><p class=\"aside\">{}</p>\n", escape(heading), escape(aside));
    }

    /// A section with a table, which stays folded away until the reader opens it.
    pub(super) fn folded_table(&mut self, heading: &str, aside: &str, table: &Table) {
        self.0 += &format!("<details><summary>{}</summary><p class=\"aside\">{}</p>\n", escape(heading), escape(aside));
        self.table(table);
        self.0 += "</details>\n";
    }

    /// SVG images, each with a caption that says how to read it.
    pub(super) fn figures(&mut self, figures: &[(String, &str)]) {
        let all: String = figures
            .iter()
            .map(|(svg, caption)| format!("<figure>{svg}<figcaption>{}</figcaption></figure>", escape(caption)))
            .collect();
        self.0 += &format!("<div class=\"figures\">{all}</div>\n");
    }

    pub(super) fn table(&mut self, table: &Table) {
        let rows: String = table
            .iter()
            .enumerate()
            .map(|(index, row)| format!("<tr>{}</tr>", each(if index == 0 { "th" } else { "td" }, row)))
            .collect();
        self.0 += &format!("<div class=\"scroll\"><table>{rows}</table></div>\n");
    }

    pub(super) fn paragraphs(&mut self, paragraphs: &[String]) {
        self.0 += &each("p", paragraphs);
    }

    pub(super) fn list(&mut self, items: &[String]) {
        self.0 += &format!("<ul class=\"aside\">{}</ul>\n", each("li", items));
    }

    /// Ends with the notes on how the file was read, and the command that made the page.
    pub(super) fn finish(mut self, notes: &[String], command: &str) -> String {
        self.section("How the file was read", if notes.is_empty() { "Nothing had to be guessed." } else { "" });
        self.list(notes);
        self.section("The command that made this page", &format!("pointproc {}", env!("CARGO_PKG_VERSION")));
        format!("{}<code>{}</code>\n</body></html>\n", self.0, escape(command))
    }
}
