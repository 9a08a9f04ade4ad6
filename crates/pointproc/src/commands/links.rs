//! Which channels act on which.

use std::io::{BufWriter, Write};

use pointproc_core::Ties;
use pointproc_core::internal::Name;
use pointproc_hypothesis::links::{Link, LinkOptions, Links, links};
use pointproc_io::{Dataset, ReadOptions};
use pointproc_models::internal::significant;
use serde_json::{Value, json};

use super::command::{Output, job};
use super::input::{Subject, given, length};
use super::render::{write_listed, write_whole};
use super::{Command, Context, Error, Format, Input, Render};
use crate::report::document::Document;
use crate::report::json;
use crate::report::links::{links_figure, links_table};
use crate::wording::field;
use crate::wording::links_verdict;

const CORRELOGRAMS: Output = Output {
    name: "correlograms",
    format: Format::Csv,
    placeholder: "OUT.csv",
    help: "Writes every pair's correlogram.",
};

pub(super) const COMMAND: Command = Command {
    name: "links",
    about: "Which channels act on which, beyond what they share",
    examples: "Examples:
  pointproc links spikes.csv --html links.html
  pointproc links sorted/ --where group=good --correlograms pairs.csv
  pointproc links session.nwb --max-lag 0.03 --plot links.svg",
    outputs: &[Output::HTML, Output::PLOT, CORRELOGRAMS],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `links`.
    pub struct Request {
        /// The largest lag of the correlograms, some ten times that of a link. By default it is learned.
        max_lag: &str => Name = Name(None); value("L").signed(),
        /// The false discovery rate over all ordered pairs.
        fdr: f64 = 0.05; value("Q"),
        /// The level of the intervals.
        level: f64 = 0.95; value("P"),
        /// The events.
        input: Input = Input::new().reading(ReadOptions::new().ties(Ties::Keep)),
    }
}

job!(input);

/// The result of `links`.
#[derive(Debug, Clone)]
pub struct Report {
    subject: Subject,
    result: Links,
}

/// Tests every ordered pair of channels, by [`links()`].
///
/// ```
/// use pointproc::commands::{Context, Input, links};
/// use pointproc::models::Spec;
/// use pointproc::{Window, simulate::Simulation};
///
/// // Each event of channel 0 causes 50/100 events of channel 1.
/// let truth = Spec::new("hawkes").parse("mu=[5,5],alpha=[[0,0],[50,0]],beta=100")?.build()?;
/// let events = Simulation::new(&*truth, Window::new(0.0, 200.0)?).run()?;
/// let report = links::run(&links::Request::new().input(Input::of("pair", events)).max_lag("0.1"), &Context::new())?;
/// let link = report.result().links.iter().find(|link| (link.source, link.target) == (0, 1)).unwrap();
/// let error = (link.interval[1] - link.interval[0]) / (2.0 * 1.96);
/// assert!(link.rejected && (link.effect - 0.5).abs() < 4.0 * error);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if the events cannot be read, unless there are 2 to 2,000 channels and at least 20 events, and on a bad
/// largest lag, false discovery rate or level.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let input = &request.input;
    let data = input.read(context)?;
    let max_lag = request.max_lag.as_deref().map(|text| length(&data, "--max-lag", text)).transpose()?;
    let options = LinkOptions::new().fdr(request.fdr).level(request.level).progress(context.progress.clone());
    let result = input.blame(links(&data.events, &given!(options; max_lag: max_lag)))?;
    Ok(Report { subject: input.subject(data, context), result })
}

impl Report {
    /// The events as they were read.
    pub fn data(&self) -> &Dataset {
        &self.subject.data
    }

    /// The tests.
    pub fn result(&self) -> &Links {
        &self.result
    }

    fn document(&self) -> Document {
        let mut document = self.subject.document();
        document.heading("Verdict");
        document.paragraphs(&links_verdict(&self.result, self.data()));
        if let Some(rows) = links_table(&self.result, self.data()) {
            document.heading("Links, surest first (effect: extra events of the target for each of the source)");
            document.table(rows);
        }
        document.notes(&self.result.notes);
        document
    }

    /// All of the JSON but the list of links.
    fn preamble(&self) -> Value {
        let Links { max_lag, fdr, level, notes, .. } = &self.result;
        let verdict = links_verdict(&self.result, self.data()).join(" ");
        json::document(
            self.data(),
            notes,
            json!({ "verdict": verdict, "max_lag": max_lag, "fdr": fdr, "level": level }),
        )
    }

    fn row(&self, link: &Link) -> Value {
        let names = &self.data().channel_names;
        json!({
            "source": names[link.source],
            "target": names[link.target],
            "effect": link.effect,
            "interval": link.interval,
            "delay": link.delay,
            "decay": link.decay,
            "p_value": link.p_value,
            "adjusted_p_value": link.adjusted,
            "rejected": link.rejected,
        })
    }

    /// Each pair comes once, since the other order is its mirror image.
    fn write_correlograms(&self, out: &mut dyn Write) -> std::io::Result<()> {
        let mut out = BufWriter::new(out);
        let names: Vec<String> = self.data().channel_names.iter().map(|name| field(name)).collect();
        let lags: Vec<String> = self.result.lags().into_iter().map(|lag| significant(lag, 9)).collect();
        writeln!(out, "source,target,lag,count")?;
        for link in self.result.links.iter().filter(|link| link.source < link.target) {
            for (lag, count) in lags.iter().zip(self.result.correlogram(link.source, link.target).unwrap_or_default()) {
                writeln!(out, "{},{},{lag},{count}", names[link.source], names[link.target])?;
            }
        }
        out.flush()
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.document().text()
    }

    fn json(&self) -> Value {
        let rows: Value = self.result.links.iter().map(|link| self.row(link)).collect();
        json::merged([self.preamble(), json!({ "links": rows })])
    }

    fn html(&self) -> String {
        self.document().html(self.figure(), &self.subject.command)
    }

    fn figure(&self) -> Option<String> {
        Some(links_figure(&self.result, self.data()))
    }

    fn write(&self, format: Format, out: &mut dyn Write) -> Result<(), Error> {
        match format {
            Format::Csv => Ok(self.write_correlograms(out)?),
            Format::Json => {
                write_listed(&self.preamble(), "links", self.result.links.iter().map(|link| self.row(link)), out)
            }
            _ => write_whole(self, format, out),
        }
    }
}
