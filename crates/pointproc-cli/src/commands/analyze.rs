use std::path::PathBuf;

use pointproc::report::{Source, analysis_page, fit_figure, model_table, test_table};
use pointproc::{AnalyzeOptions, Candidate, analyze};
use serde_json::json;

use crate::failure::Failure;
use crate::input::Input;
use crate::json;
use crate::session::{Session, command_line, protect, save};
use crate::text::{Text, span_ends};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  pointproc analyze failures.xlsx --html report.html\n  pointproc analyze ridgecrest.csv --mark M"
)]
pub struct Args {
    /// Writes a report that needs no network
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,
    /// Writes the figure of the best model
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// The bootstrap samples behind each model's check
    #[arg(long, value_name = "N", default_value_t = 199, value_parser = clap::value_parser!(u32).range(19..))]
    replicates: u32,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    protect(&[Some(&args.input.file)], &[&args.html, &args.plot])?;
    let (data, name) = (args.input.read(session)?, args.input.name());
    let options = AnalyzeOptions::new()
        .seed(session.global.seed)
        .replicates(args.replicates as usize)
        .progress(session.progress.clone());
    let analysis = args.input.blame(analyze(&data, &options))?;
    let best = &analysis.candidates[0];
    save(&args.html, || analysis_page(Source::new(&data, &name, &command_line()), &analysis))?;
    save(&args.plot, || fit_figure(&data, best.fit.model()))?;

    let as_json = || {
        let candidate = |one: &Candidate| {
            json::merged([
                json::fit(&one.fit, &data),
                json!({ "notes": one.fit.notes(), "check": json::check(one.check.as_ref()) }),
            ])
        };
        let body = json!({
            "best": best.name, "verdict": analysis.verdict.join(" "), "tests": analysis.tests.iter().map(json::test).collect::<Vec<_>>(),
            "fits": analysis.candidates.iter().map(candidate).collect::<Vec<_>>(),
            "skipped": analysis.skipped.iter().map(|(name, reason)| json!({ "name": name, "reason": reason })).collect::<Vec<_>>(),
        });
        json::document(&data, &[], body)
    };
    session.finish(as_json, || {
        let mut text = Text::about(&name, &data);
        text.heading("Verdict");
        text.paragraphs(&analysis.verdict);
        text.heading(&format!("Events per {}, smoothed", data.axis.unit().map_or("time unit", |unit| unit.name())));
        text.chart(&analysis.rate, span_ends(&data));
        text.heading("Models, best first (under 4 behind is a tie; over 10 is clearly worse)");
        text.table(&model_table(&analysis));
        text.heading(&format!("Parameters of {}", best.name));
        text.parameters(&best.fit, &data);
        if !analysis.tests.is_empty() {
            text.heading(if data.events.channels() > 1 { "Tests, on all channels pooled" } else { "Tests" });
            text.table(&test_table(&analysis.tests));
        }
        let skipped: Vec<String> =
            analysis.skipped.iter().map(|(name, reason)| format!("Left out {name}: {reason}.")).collect();
        text.finish(data.notes.iter().chain(best.fit.notes()).chain(&skipped))
    })
}
