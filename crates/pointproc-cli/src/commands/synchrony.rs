use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use pointproc::Ties;
use pointproc::hypothesis::synchrony::*;
use pointproc::io::{Dataset, read};
use pointproc::report::{Source, synchrony_figure, synchrony_page, synchrony_table, synchrony_verdict};
use serde_json::{Value, json};

use crate::failure::{Failure, usage};
use crate::input::{Input, given, length, one_of};
use crate::json;
use crate::session::{Session, command_line, protect, save};
use crate::text::Text;

const METHODS: &[(&str, Method)] =
    &[("permutation", Method::Permutation), ("jitter", Method::Jitter), ("gaussian", Method::Gaussian)];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pointproc synchrony spikes.csv --delta 0.005 --window 0.1 --step 0.05 --html report.html
  pointproc synchrony spikes.csv --delta 0.005 --max-order 3 --method gaussian")]
pub struct Args {
    /// The longest delay between the spikes of a coincidence
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    delta: String,
    /// The length of a sliding window [default: the whole trial]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    window: Option<String>,
    /// The step between windows [default: half a window]
    #[arg(long, value_name = "S", requires = "window", allow_hyphen_values = true)]
    step: Option<String>,
    /// How chance is judged [default: permutation, which is jitter for a single trial]
    #[arg(long, value_parser = one_of(METHODS))]
    method: Option<Method>,
    /// The most channels in a subset [default: 2]
    #[arg(long, value_name = "J")]
    max_order: Option<usize>,
    /// Which departures count [default: two-sided]
    #[arg(long, value_parser = one_of(&[("two-sided", Alternative::TwoSided), ("greater", Alternative::Greater), ("less", Alternative::Less)]))]
    alternative: Option<Alternative>,
    /// Spikes coincide if their range, or each one's distance from their mean, is within delta [default: range]
    #[arg(long, value_parser = one_of(&[("range", Coincidence::Range), ("mean", Coincidence::Mean)]))]
    coincidence: Option<Coincidence>,
    /// The false discovery rate
    #[arg(long, value_name = "Q", default_value_t = 0.05)]
    fdr: f64,
    /// A fixed number of permutations or jitters [default: as many as each test needs]
    #[arg(long, value_name = "N")]
    permutations: Option<usize>,
    /// The length of the jitter intervals [default: five times delta]
    #[arg(long, value_name = "W")]
    jitter: Option<String>,
    /// Writes a report that needs no network
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,
    /// Writes the figure of the significant windows
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

/// Prints the tests one by one, since there may be millions.
fn print_json(result: &Synchrony, data: &Dataset) -> io::Result<()> {
    let skipped: Vec<_> =
        result.skipped.iter().map(|(reason, count)| json!({ "reason": reason, "tests": count })).collect();
    let notes: Vec<String> = result
        .notes
        .iter()
        .cloned()
        .chain(result.skipped.iter().map(|(reason, count)| format!("Skipped {count} test(s): {reason}.")))
        .collect();
    let method = METHODS.iter().find(|method| method.1 == result.method).map(|method| method.0);
    let about = json!({ "method": method, "null": result.null, "alternative": result.alternative, "p_value_method": result.p_value_method, "skipped": skipped });
    let mut out = BufWriter::new(io::stdout().lock());
    write!(
        out,
        "{},\n  \"results\": [",
        format!("{:#}", json::document(data, &notes, about)).trim_end_matches('}').trim_end()
    )?;
    for (index, test) in result.results.iter().enumerate() {
        let row: Value = json!({
            "channels": test.channels.iter().map(|&channel| &data.channel_names[channel]).collect::<Vec<_>>(), "start": test.start, "end": test.end,
            "observed": test.observed, "expected": test.expected, "statistic": test.statistic, "p_value": test.p_value, "adjusted_p_value": test.adjusted,
            "rejected": test.rejected, "direction": if test.observed > test.expected { "too many" } else { "too few" },
        });
        write!(out, "{}\n    {row}", if index == 0 { "" } else { "," })?;
    }
    out.write_all(b"\n  ]\n}\n").and_then(|()| out.flush())
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    protect(&[Some(&args.input.file)], &[&args.html, &args.plot])?;
    if args.input.ties == Some(Ties::Dither) {
        return usage(
            "dithering would move spikes across delta, so it does not apply to synchrony; drop --ties dither",
        );
    }
    let (data, name) = (
        read(&args.input.file, &args.input.options(session).ties(args.input.ties.unwrap_or(Ties::Keep)))?,
        args.input.name(),
    );
    let optional =
        |option: &str, text: &Option<String>| text.as_ref().map(|text| length(&data, option, text)).transpose();
    let options = given!(SynchronyOptions::new().level(args.fdr).seed(session.global.seed).progress(session.progress.clone());
        window: optional("--window", &args.window)?, step: optional("--step", &args.step)?, jitter: optional("--jitter", &args.jitter)?,
        method: args.method, max_order: args.max_order, alternative: args.alternative, coincidence: args.coincidence, resamples: args.permutations);
    let result = args.input.blame(synchrony(&data.events, length(&data, "--delta", &args.delta)?, &options))?;
    save(&args.html, || synchrony_page(Source::new(&data, &name, &command_line()), &result, args.fdr))?;
    save(&args.plot, || synchrony_figure(&data, &result))?;
    if session.global.json {
        session.clear();
        return Ok(print_json(&result, &data)?);
    }
    let (mut text, rows) = (Text::about(&name, &data), synchrony_table(&result, &data));
    text.heading("Verdict");
    text.paragraphs(&synchrony_verdict(&result, &data, args.fdr));
    if rows.len() > 1 {
        text.heading(if result.results.len() > 12 {
            "Significant stretches (up to 200), each with its strongest window"
        } else {
            "Tests"
        });
        text.table(&rows);
    }
    text.heading("Method");
    text.line(&format!("null: {}", result.null));
    text.line(&format!("alternative: {}", result.alternative));
    text.line(&format!("p-values: {}, adjusted by Benjamini-Hochberg", result.p_value_method));
    session.print(&text.finish(data.notes.iter().chain(&result.notes)))
}
