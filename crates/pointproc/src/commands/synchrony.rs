//! Which channels fire together, and when.

use std::io::Write;

use pointproc_core::internal::Name;
use pointproc_core::{Keywords, Ties};
use pointproc_hypothesis::synchrony::{Synchrony, SynchronyOptions, SynchronyTest, synchrony};
use pointproc_io::{Dataset, ReadOptions};
use serde_json::{Value, json};

use super::Format;
use super::command::{Output, job};
use super::error::{require, usage};
use super::input::{Subject, given, length};
use super::render::{write_listed, write_whole};
use super::{Command, Context, Error, Input, Render};
use crate::report::json;
use crate::report::{synchrony_figure, synchrony_page, synchrony_table};
use crate::wording::synchrony_verdict;

pub(super) const COMMAND: Command = Command {
    name: "synchrony",
    about: "Which channels fire together, and when",
    examples: "Examples:
  pointproc synchrony spikes.csv --delta 0.005 --window 0.1 --step 0.05 --html report.html
  pointproc synchrony spikes.csv --delta 0.005 --max-order 3 --method gaussian",
    outputs: &[Output::HTML, Output::PLOT],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `synchrony`.
    pub struct Request {
        /// The longest delay between the spikes of a coincidence.
        delta: &str => Name = Name(None); value("D").signed().required(),
        /// The length of a sliding window. The default is the whole trial.
        window: &str => Name = Name(None); value("W").signed(),
        /// The step between windows. The default is half a window.
        step: &str => Name = Name(None); value("S").signed(),
        /// The length of the jitter intervals. The default is five times delta.
        jitter: &str => Name = Name(None); value("W"),
        /// The other settings of the tests.
        options: SynchronyOptions = SynchronyOptions::new(),
        /// The events. A file's ties must not be dithered.
        input: Input = Input::new().reading(ReadOptions::new().ties(Ties::Keep)),
    }
}

job!(input);

/// The result of `synchrony`.
#[derive(Debug, Clone)]
pub struct Report {
    subject: Subject,
    result: Synchrony,
    level: f64,
}

/// Tests every subset of channels in every window, by [`synchrony()`].
///
/// ```
/// use pointproc::commands::{Context, Input, synchrony};
/// use pointproc::io::{ReadOptions, read_from};
///
/// // Channel b echoes every event of a.
/// let rows: String = (1..=40).map(|second| format!("{second}.012,a\n{second}.013,b\n")).collect();
/// let data = read_from(format!("time,channel\n{rows}").as_bytes(), "pair", &ReadOptions::new())?;
/// let request = synchrony::Request::new().input(Input::of("pair", data)).delta("0.005");
/// let report = synchrony::run(&request, &Context::new())?;
/// let pair = &report.result().results[0];
/// assert_eq!((pair.observed, pair.rejected), (40.0, true));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails without `delta`, on a length that is not positive, a step without a window, and a file whose ties are to be
/// dithered. It also fails if the events cannot be read, and wherever [`synchrony()`] does.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let input = &request.input;
    let Some(delta) = request.delta.as_deref() else { return usage("give --delta") };
    require(request.step.is_none() || request.window.is_some(), "--step needs --window")?;
    require(
        input.data.is_some() || input.reading.clone().get("ties").as_deref() != Some("dither"),
        "dithering would move spikes across delta, so it does not apply to synchrony; drop --ties dither",
    )?;
    let data = input.read(context)?;
    let optional = |option: &str, text: &Name| text.as_deref().map(|text| length(&data, option, text)).transpose();
    let mut options = given!(request.options.clone().seed(context.seed).progress(context.progress.clone());
        window: optional("--window", &request.window)?,
        step: optional("--step", &request.step)?,
        jitter: optional("--jitter", &request.jitter)?,
    );
    let result = input.blame(synchrony(&data.events, length(&data, "--delta", delta)?, &options))?;
    context.usage.only_if(options.get("method").as_deref() != Some("gaussian"), &["jitter", "permutations"]);
    let level = options.get("fdr").and_then(|text| text.parse().ok()).expect("the rate is a number");
    Ok(Report { subject: input.subject(data, context), result, level })
}

impl Report {
    /// The events as they were read.
    pub fn data(&self) -> &Dataset {
        &self.subject.data
    }

    /// The tests.
    pub fn result(&self) -> &Synchrony {
        &self.result
    }

    /// All of the JSON but the list of tests.
    fn preamble(&self) -> Value {
        let result = &self.result;
        let mut notes = result.notes.clone();
        notes.extend(result.skipped.iter().map(|(reason, count)| format!("Skipped {count} test(s): {reason}.")));
        let skipped = result.skipped.iter().map(|(reason, count)| json!({ "reason": reason, "tests": count }));
        let about = json!({
            "method": result.method,
            "null": result.null,
            "alternative": result.alternative,
            "p_value_method": result.p_value_method,
            "skipped": skipped.collect::<Value>(),
        });
        json::document(self.data(), &notes, about)
    }

    fn row(&self, test: &SynchronyTest) -> Value {
        json!({
            "channels": test.channels.iter().map(|&channel| &self.data().channel_names[channel]).collect::<Vec<_>>(),
            "start": test.start,
            "end": test.end,
            "observed": test.observed,
            "expected": test.expected,
            "statistic": test.statistic,
            "p_value": test.p_value,
            "adjusted_p_value": test.adjusted,
            "rejected": test.rejected,
            "explanation": test.explanation,
            "direction": if test.observed > test.expected { "too many" } else { "too few" },
        })
    }
}

impl Render for Report {
    fn text(&self) -> String {
        let result = &self.result;
        let mut document = self.subject.document();
        document.heading("Verdict");
        document.paragraphs(&synchrony_verdict(result, self.data(), self.level));
        let rows = synchrony_table(result, self.data());
        if rows.len() > 1 {
            let are_many = result.results.len() > 12;
            document.heading(if are_many {
                "Significant stretches (up to 200), each with its strongest window"
            } else {
                "Tests"
            });
            document.table(rows);
        }
        document.heading("Method");
        document.line(format!("null: {}", result.null));
        document.line(format!("alternative: {}", result.alternative));
        document.line(format!("p-values: {}, adjusted by Benjamini-Hochberg", result.p_value_method));
        document.notes(&result.notes);
        document.text()
    }

    fn json(&self) -> Value {
        let rows: Value = self.result.results.iter().map(|test| self.row(test)).collect();
        json::merged([self.preamble(), json!({ "results": rows })])
    }

    fn html(&self) -> String {
        synchrony_page(self.subject.source(), &self.result, self.level)
    }

    fn figure(&self) -> Option<String> {
        Some(synchrony_figure(self.data(), &self.result))
    }

    /// There may be millions of tests, so their JSON is written one by one.
    fn write(&self, format: Format, out: &mut dyn Write) -> Result<(), Error> {
        if format != Format::Json {
            return write_whole(self, format, out);
        }
        write_listed(&self.preamble(), "results", self.result.results.iter().map(|test| self.row(test)), out)
    }
}
