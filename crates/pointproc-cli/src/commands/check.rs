use std::path::PathBuf;

use pointproc::hypothesis::{Flaw, TestOptions, check_fit, check_model};
use pointproc::io::internal::spec_fields;
use pointproc::models::internal::significant;
use pointproc::report::{fit_figure, p_value};
use serde_json::json;

use crate::failure::Failure;
use crate::input::Input;
use crate::json;
use crate::model::{Choice, Fitting, apply_threshold};
use crate::session::{Session, protect, save};
use crate::text::Text;

#[derive(clap::Args)]
#[command(after_help = "Without parameters the model is fitted first, and the p-value allows for that.

Examples:
  pointproc check spikes.txt --model mino --param mu=100,alpha=-1,beta=500
  pointproc check quakes.csv --model hawkes --kernel power")]
pub struct Args {
    /// Writes the figure of the model against the events
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    fitting: Fitting,
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args, session: &Session) -> Result<(), Failure> {
    protect(&[Some(&args.input.file), args.choice.model_file.as_ref(), args.choice.input.as_ref()], &[&args.plot])?;
    let mut data = args.input.read(session)?;
    let (model, check, mut notes) = if let Some(model) = args.choice.given(Some(&data))? {
        apply_threshold(&mut data, model.spec().get("m0"));
        args.input.blame(model.accepts(&data.events))?;
        let (check, caveat) = (
            check_model(&*model, &data.events),
            "If the parameters were fitted to these same events, the p-value is too kind; leave them out to allow for that.",
        );
        (model, check, vec![caveat.to_owned()])
    } else {
        let fit = args.fitting.fit(&args.choice, &args.input, &mut data, session)?;
        let check = check_fit(
            &fit,
            &data.events,
            &TestOptions::new().seed(session.global.seed).progress(session.progress.clone()),
        );
        (fit.model().spec().build()?, check, fit.notes().to_vec())
    };
    let log_likelihood = model.log_likelihood(&data.events);
    let check = check.inspect_err(|reason| notes.push(format!("There is no check: {reason}."))).ok();
    notes.extend(
        (!log_likelihood.is_finite())
            .then(|| "The model cannot have produced these events: its likelihood is zero.".to_owned()),
    );
    save(&args.plot, || fit_figure(&data, &*model))?;

    let as_json = || {
        json::document(
            &data,
            &notes,
            json::merged([
                spec_fields(&model.spec()).into(),
                json!({ "log_likelihood": log_likelihood }),
                json::check(check.as_ref()),
            ]),
        )
    };
    session.finish(as_json, || {
        let mut text = Text::about(&args.input.name(), &data);
        text.heading(&format!("{}: log-likelihood {log_likelihood:.3}", model.spec().name()));
        if let Some(check) = &check {
            let outcome = match check.flaw {
                _ if check.p_value > 0.05 && log_likelihood.is_finite() => "passes its check",
                Flaw::Gaps => "fails its check, above all on the law of the gaps",
                Flaw::Dependence => "fails its check, above all on the dependence of successive gaps",
                _ => "fails its check, above all on a drift of the rate",
            };
            text.line(&format!("The model {outcome}: p {} ({}).", p_value(check.p_value, "= "), check.method));
            let [distance, correlation, drift] = [check.statistic, check.correlation, check.drift].map(|value| significant(value, 3));
            text.line(&format!("Rescaled gaps: Kolmogorov-Smirnov distance {distance}, serial correlation {correlation}, drift {drift}."));
        }
        text.finish(data.notes.iter().chain(&notes))
    })
}
