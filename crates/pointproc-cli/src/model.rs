//! The options that name a model, give its parameters, or say how to fit it.

use std::path::PathBuf;

use pointproc::estimate::{Fit, FitOptions, Intervals, fit};
use pointproc::io::{Dataset, ReadOptions, read, read_model};
use pointproc::models::{Model, Spec, family};

use crate::failure::{Failure, usage};
use crate::input::{Input, given, length, one_of};
use crate::session::Session;

#[derive(clap::Args)]
#[command(next_help_heading = "The model (see `pointproc models`)")]
pub struct Choice {
    /// The model's name
    #[arg(long, value_name = "NAME")]
    pub model: Option<String>,
    /// Its parameters, such as mu=1,alpha=1.5,beta=3 or mu=[1,2],alpha=[[0,1],[1,0]],beta=3
    #[arg(long, value_name = "K=V,…")]
    param: Vec<String>,
    /// A model that `fit --output` or `fit --json` wrote, in place of --model and --param
    #[arg(long, value_name = "MODEL.json", conflicts_with_all = ["model", "param", "kernel", "baseline"])]
    pub model_file: Option<PathBuf>,
    /// The Hawkes kernel [default: exp]
    #[arg(long, value_parser = ["exp", "sum-exp", "laguerre", "weibull", "power", "step"])]
    kernel: Option<String>,
    /// The Hawkes or ETAS baseline [default: constant]
    #[arg(long, value_parser = ["constant", "log-linear", "piecewise", "periodic"])]
    baseline: Option<String>,
    /// A file of the times, and perhaps marks, of an exogenous input to the Laguerre kernel
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
}

impl Choice {
    pub fn has_parameters(&self) -> bool {
        !self.param.is_empty()
    }

    /// The exogenous impulses, as the parameters that hold them.
    fn impulses(&self, data: Option<&Dataset>) -> Result<Vec<(&'static str, Vec<f64>)>, Failure> {
        let Some(path) = &self.input else { return Ok(Vec::new()) };
        let series = read(path, &given!(ReadOptions::new().ties(pointproc::Ties::Keep).pool(true); unit: data.and_then(|data| data.axis.unit())))?.events;
        let trial = &series.trials()[0];
        let (times, sizes) =
            trial.iter().map(|event| (trial.window().start() + event.offset, event.mark.unwrap_or(1.0))).unzip();
        Ok(vec![("input_times", times), ("input_sizes", sizes)])
    }

    /// The model, if its parameters were given.
    pub fn given(&self, data: Option<&Dataset>) -> Result<Option<Box<dyn Model>>, Failure> {
        let spec = match (&self.model_file, &self.model) {
            (Some(path), _) => {
                let file = read_model(path)?;
                if let Some((saved, now)) =
                    file.unit.zip(data.and_then(|data| data.axis.unit())).filter(|(saved, now)| saved != now)
                {
                    return usage(format!(
                        "the model was fitted in {}s, and the file is read in {}s; give --unit {}",
                        saved.name(),
                        now.name(),
                        saved.symbol()
                    ));
                }
                file.spec.build().map_err(|error| Failure::Data(format!("{}: {error}", path.display())))?.spec()
            }
            (None, _) if self.param.is_empty() => return Ok(None),
            (None, None) => return usage("--param needs --model"),
            (None, Some(name)) => {
                let options = [("kernel", &self.kernel), ("baseline", &self.baseline)]
                    .into_iter()
                    .filter_map(|(key, value)| Some((key, value.as_ref()?)));
                options
                    .fold(Spec::new(name), |spec, (key, value)| spec.with_option(key, value))
                    .parse(&self.param.join(","))?
            }
        };
        Ok(Some(self.impulses(data)?.iter().fold(spec, |spec, (name, values)| spec.with_list(name, values)).build()?))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Fitting")]
pub struct Fitting {
    /// The estimator [default: the model's first]
    #[arg(long, value_name = "M")]
    pub method: Option<String>,
    /// Holds parameters, such as beta=2 or alpha[0][1]=0
    #[arg(long, value_name = "K=V,…")]
    fix: Vec<String>,
    /// The period of a periodic rate or baseline: a number, or day, week or year [default: searched]
    #[arg(long, value_name = "P")]
    period: Option<String>,
    /// The number of harmonics [default: by AIC; for a baseline, 1]
    #[arg(long, value_name = "K")]
    order: Option<usize>,
    /// The terms of a sum-exp, laguerre or step kernel [default: 2, 3 and 5]
    #[arg(long, value_name = "K")]
    terms: Option<usize>,
    /// The equal pieces of a piecewise baseline [default: 5]
    #[arg(long, value_name = "K")]
    pieces: Option<usize>,
    /// Gives each pair of channels its own decay
    #[arg(long)]
    per_pair: bool,
    /// Allows negative Hawkes weights [default: for several channels with one exponential decay]
    #[arg(long, num_args = 0..=1, default_missing_value = "yes", value_parser = one_of(&[("yes", true), ("no", false)]))]
    inhibition: Option<bool>,
    /// Lets marks scale each event's effect in a Hawkes model
    #[arg(long)]
    marked: bool,
    /// For hawkes, an L1 penalty on the branching ratios; for piecewise, the cost of a break
    #[arg(long, visible_alias = "l1", value_name = "X", allow_negative_numbers = true)]
    penalty: Option<f64>,
    /// A uniform prior on the power law's shape, for --method bayes
    #[arg(long, value_name = "LOW,HIGH", value_parser = range)]
    shape_prior: Option<[f64; 2]>,
    /// The draws of each Markov chain [default: 2000]
    #[arg(long, value_name = "N")]
    draws: Option<usize>,
    /// The kind of interval [default: auto]
    #[arg(long, value_parser = one_of(&[("auto", Intervals::Auto), ("wald", Intervals::Wald), ("profile", Intervals::Profile)]))]
    intervals: Option<Intervals>,
}

fn range(text: &str) -> Result<[f64; 2], String> {
    text.split_once(',')
        .and_then(|(low, high)| Some([low.trim().parse().ok()?, high.trim().parse().ok()?]))
        .ok_or("write it as LOW,HIGH".into())
}

/// Leaves out the events below a model's magnitude threshold, with a note.
pub fn apply_threshold(data: &mut Dataset, threshold: Option<&[f64]>) {
    let Some(&[threshold]) = threshold else { return };
    let (before, kept) =
        (data.events.count(), data.events.filtered(|event| event.mark.is_none_or(|mark| mark >= threshold)));
    data.notes.extend((kept.count() < before).then(|| {
        format!("Left out {} event(s) below the magnitude threshold m0 = {threshold}.", before - kept.count())
    }));
    data.events = kept;
}

impl Fitting {
    /// The name of the model to fit, and the options to fit it by. A model file gives its structure.
    pub fn request(
        &self,
        choice: &Choice,
        data: &mut Dataset,
        session: &Session,
    ) -> Result<(String, FitOptions), Failure> {
        let saved = choice.given(Some(data))?.map(|model| model.spec());
        let Some(name) = saved.as_ref().map(Spec::name).or(choice.model.as_deref()) else {
            return usage("name a model with --model; `pointproc models` lists them");
        };
        let base =
            saved.iter().fold(FitOptions::new().per_pair(self.per_pair).marked(self.marked), FitOptions::structure_of);
        let mut options = given!(base.seed(session.global.seed).progress(session.progress.clone());
            method: self.method.as_deref(), kernel: choice.kernel.as_deref(), baseline: choice.baseline.as_deref(), order: self.order,
            terms: self.terms, pieces: self.pieces, inhibition: self.inhibition, penalty: self.penalty, shape_prior: self.shape_prior,
            draws: self.draws, intervals: self.intervals,
        );
        let (fixed, period) = (
            self.fix.join(","),
            self.period
                .as_ref()
                .map(|text| length(data, "--period", text).map(|period| ("period", vec![period])))
                .transpose()?,
        );
        options = choice
            .impulses(Some(data))?
            .iter()
            .chain(&period)
            .fold(options.fix(&fixed)?, |options, (name, values)| options.fix_values(name, values));
        apply_threshold(data, saved.clone().unwrap_or(Spec::new("")).parse(&fixed)?.get("m0"));
        Ok((family(name)?.name().to_owned(), options))
    }

    pub fn fit(&self, choice: &Choice, input: &Input, data: &mut Dataset, session: &Session) -> Result<Fit, Failure> {
        let (name, options) = self.request(choice, data, session)?;
        input.blame(fit(&name, &data.events, &options))
    }
}
