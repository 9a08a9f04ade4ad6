use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use pointproc::Window;
use pointproc::io::{EventWriter, ReadOptions, read, write_file};
use pointproc::simulate::{Batch, Simulation};

use crate::failure::{Failure, usage};
use crate::input::given;
use crate::model::Choice;
use crate::session::{Session, protect};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  pointproc simulate --model mino --param mu=100,alpha=-1,beta=500 --count 1000
  pointproc simulate --model-file etas.json --history ridgecrest.csv --mark M --horizon 10")]
#[command(group = clap::ArgGroup::new("length").required(true))]
pub struct Args {
    /// When the simulation starts: a number, or a date with a dated history [default: 0, or the history's last event]
    #[arg(long, allow_hyphen_values = true, value_name = "T")]
    start: Option<String>,
    /// When it ends
    #[arg(long, group = "length", allow_hyphen_values = true, value_name = "T")]
    end: Option<String>,
    /// How long it runs
    #[arg(long, group = "length", value_name = "H", allow_negative_numbers = true)]
    horizon: Option<f64>,
    /// The number of events in each trial
    #[arg(long, group = "length", value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// The number of independent trials
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    trials: u32,
    /// The algorithm
    #[arg(long, value_name = "M", default_value = "auto", value_parser = ["auto", "inversion", "thinning", "exact", "cluster", "perfect"])]
    method: String,
    /// Continues from the events in this file
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// The history's column of times
    #[arg(long, value_name = "COL", requires = "history")]
    time: Option<String>,
    /// The history's column of marks
    #[arg(long, value_name = "COL", requires = "history")]
    mark: Option<String>,
    /// The most events in one trial [default: 1,000,000 for an explosive model, or else 1,000,000,000]
    #[arg(long, value_name = "N")]
    max_events: Option<usize>,
    /// Writes to a file instead of standard output
    #[arg(long, short, value_name = "OUT.csv")]
    output: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    protect(&[args.history.as_ref(), args.choice.model_file.as_ref(), args.choice.input.as_ref()], &[&args.output])?;
    if session.global.json {
        return usage("simulate writes CSV, so --json does not apply");
    }
    let options = given!(ReadOptions::new().seed(session.global.seed); time: args.time.as_deref(), mark: args.mark.as_deref(), end: args.start.as_deref());
    let mut history = args.history.as_ref().map(|path| read(path, &options)).transpose()?;
    let Some(model) = args.choice.given(history.as_ref())? else {
        return usage("give --model with --param, or --model-file; `pointproc models` lists the parameters");
    };
    if let Some(data) = &mut history {
        crate::model::apply_threshold(data, model.spec().get("m0"));
        model.accepts(&data.events)?;
        if data.events.trials().len() > 1 {
            return usage("the history must be one trial");
        }
    }
    let axis = history.as_ref().map(|data| data.axis).unwrap_or_default();
    let time = |option: &str, text: &String| {
        axis.parse_time(text).ok_or_else(|| {
            Failure::Usage(format!(
                "{option} is '{text}', but it must be a finite number, or a date with a dated history"
            ))
        })
    };
    let start = history
        .as_ref()
        .map(|data| Ok(data.events.span().end()))
        .or(args.start.as_ref().map(|text| time("--start", text)))
        .unwrap_or(Ok(0.0))?;
    let window = match &args.end {
        Some(end) => Window::new(start, time("--end", end)?),
        None => Window::from_length(start, args.horizon.unwrap_or(1.0)),
    };
    let window = window.map_err(|error| Failure::Usage(error.to_string()))?;
    let simulation = Simulation::new(&*model, window)
        .trials(args.trials as usize)
        .method(args.method.parse()?)
        .seed(session.global.seed);
    let simulation = history.iter().fold(
        given!(simulation; count: args.count.map(|count| count as usize), cap: args.max_events),
        |simulation, data| simulation.after(&data.events, window.length()),
    );
    // A run that may hit its cap is rehearsed, so that a failure prints no events. One step shows any other fault.
    let risky = model.is_explosive() || args.max_events.is_some();
    simulation.stream(|_, _| risky)?;

    let marked = model.draw_mark(&mut pointproc::core::stream(0, 0)).is_some();
    let write = |out: &mut dyn Write| -> Result<(), Failure> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let (mut writer, mut written) = (
            EventWriter::new(&mut out, window, args.count.is_some(), model.channels(), args.trials as usize, marked)?,
            Ok(()),
        );
        simulation.stream(|trial, batch: &Batch| {
            written = batch.events().try_for_each(|event| writer.write(trial, event));
            written.is_ok()
        })?;
        Ok(written.and_then(|()| out.flush())?)
    };
    if args.output.is_none() && io::stdout().is_terminal() {
        session.clear();
    }
    args.output.as_ref().map_or_else(|| write(&mut io::stdout().lock()), |path| write_file(path, write))
}
