//! The spectrum and the covariance density of the events, beside a model's.

use pointproc_core::internal::Name;
use pointproc_core::{Events, subseed};
use pointproc_estimate::internal::{Level, Point, covariance_density, spectrum};
use pointproc_io::Dataset;
use pointproc_models::Model;
use pointproc_models::internal::significant;
use pointproc_plot::{Figure, panels};
use pointproc_simulate::Simulation;
use serde_json::{Value, json};

use super::command::{Output, job};
use super::error::require;
use super::input::{Subject, length};
use super::model::{apply_threshold, named_model};
use super::usage::{FITTING, MODEL};
use super::{Choice, Command, Context, Error, Fitting, Input, Render};
use crate::report::document::Document;
use crate::report::{json, table};
use crate::wording::at_level;

pub(super) const COMMAND: Command = Command {
    name: "spectrum",
    about: "The spectrum and covariance of the events, beside a model's",
    examples: "Without parameters the model is fitted first.

Examples:
  pointproc spectrum spikes.txt --max-lag 0.1
  pointproc spectrum quakes.csv --model hawkes --plot spectrum.svg",
    outputs: &[Output::HTML, Output::PLOT],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `spectrum`.
    pub struct Request {
        /// The longest lag. The default is ten mean gaps.
        max_lag: &str => Name = Name(None); value("L").signed(),
        /// The number of lags, and of frequencies.
        bins: usize = 40; value("K"),
        /// The model, if any.
        choice: Choice = Choice::new(); under(MODEL),
        /// How it is fitted.
        fitting: Fitting = Fitting::new(); under(FITTING),
        /// The events.
        input: Input = Input::new(),
    }
}

job!(input);
named_model!();

/// The events from which a model without a formula is judged.
const SIMULATED: usize = 200_000;

/// One of the two curves.
#[derive(Debug, Clone)]
struct Moment {
    title: &'static str,
    key: &'static str,
    axis: &'static str,
    points: Vec<Point>,
    /// The model's value at each point, if there is a model.
    model: Vec<f64>,
}

/// The result of `spectrum`.
#[derive(Debug, Clone)]
pub struct Report {
    subject: Subject,
    moments: [Moment; 2],
    level: f64,
    notes: Vec<String>,
}

/// The model's spectrum and covariance density at the points of the estimates, if it has formulas for them.
fn by_formula(model: &dyn Model, [frequencies, lags]: &[Vec<Point>; 2]) -> Option<[Vec<f64>; 2]> {
    Some([
        frequencies.iter().map(|point| model.spectrum_at(point.at)).collect::<Option<_>>()?,
        lags.iter().map(|point| model.covariance_at(point.at)).collect::<Option<_>>()?,
    ])
}

/// The trials of several simulations like `events`, together.
fn simulated(model: &dyn Model, events: &Events, seed: u64) -> Result<Events, Error> {
    let mut trials = Vec::new();
    for copy in 0..SIMULATED.div_ceil(events.count()).min(2000) {
        let simulation = Simulation::new(model, events.span()).like(events).cap(1000 + 100 * events.count());
        trials.extend(simulation.seed(subseed(seed, copy as u64)).run()?.into_trials());
    }
    Events::new(trials, 1).map_err(|error| Error::Usage(error.to_string()))
}

/// Estimates the Bartlett spectrum and the covariance density, and gives those of the model if one is named.
///
/// The spectrum at ω = 2πk/L is the mean of |Σⱼ e^(iω·tⱼ)|²/(2πL) over segments of the length L, which is twice the
/// longest lag. The covariance density is the density of pairs at a lag, less the squared rate.
///
/// ```
/// use pointproc::commands::{Context, Input, Render, spectrum};
/// use pointproc::models::Poisson;
/// use pointproc::{Window, simulate::Simulation};
///
/// let events = Simulation::new(&Poisson::new(2.0)?, Window::new(0.0, 4000.0)?).run()?;
/// let request = spectrum::Request::new().input(Input::of("steady", events)).max_lag("5");
/// let lowest = spectrum::run(&request, &Context::new())?.json()["spectrum"]["estimate"][0].as_f64().unwrap();
/// // A Poisson spectrum is flat at rate/2π. The mean of 400 segments has a relative error of about 1/20.
/// assert!((lowest / (2.0 / std::f64::consts::TAU) - 1.0).abs() < 4.0 / 20.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails unless there are 2 to 2,000 bins, one channel and at least 10 events, on a bad level, and on a longest lag
/// that is not positive or is over half the longest observed stretch. It also fails if a file cannot be read, and on a
/// model that is in space, invalid, unsuited to the events, or cannot be fitted or simulated.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let Request { max_lag, bins, choice, fitting, input } = request;
    require((2..=2000).contains(bins), "--bins must be from 2 to 2,000")?;
    let level = input.blame(Level::new(fitting.level(context)))?;
    let choice = &choice.open(context)?;
    require(!choice.is_spatial(), "a spectrum is of times alone; use etas as the model")?;
    let mut data = input.read(context)?;
    require(data.events.channels() == 1, "a spectrum needs one channel; select one with --where, or use --pool")?;
    let model = match choice.given(Some(&data))? {
        None if choice.is_made() => {
            Some(fitting.fit_unseen(choice, input, &mut data, context)?.model().spec().build()?)
        }
        given => given,
    };
    if let Some(model) = &model {
        apply_threshold(&mut data, &model.spec());
        input.blame(model.accepts(&data.events))?;
    }
    let events = &data.events;
    require(events.count() >= 10, "a spectrum needs at least 10 events")?;
    let stretches = events.trials().iter().flat_map(|trial| trial.observed());
    let longest = stretches.map(|[from, to]| to - from).fold(0.0, f64::max);
    let usual = (10.0 / events.mean_rate()).min(longest / 4.0);
    let reach = max_lag.as_deref().map_or(Ok(usual), |text| length(&data, "--max-lag", text))?;
    require(2.0 * reach <= longest, "--max-lag must be at most half of the longest observed stretch")?;
    let estimate = |events: &Events| {
        [spectrum(events, 2.0 * reach, *bins, level), covariance_density(events, reach, *bins, level)]
    };
    let points = estimate(events);
    let mut notes = vec![
        "Both take the rate as steady: a trend, or trials that differ, look like long memory. The covariance's intervals \
         are too narrow for events in bursts."
            .to_owned(),
    ];
    let mut curves = [Vec::new(), Vec::new()];
    if let Some(model) = model.as_deref() {
        let exact = by_formula(model, &points);
        let source = if exact.is_some() { "its formulas" } else { "the same estimates on its simulations" };
        notes.push(format!("The {} model's curves come from {source}.", model.spec().name()));
        curves = match exact {
            Some(exact) => exact,
            None => {
                let found = estimate(&simulated(model, events, context.seed)?);
                found.map(|points| points.iter().map(|point| point.value).collect())
            }
        };
    }
    let ([powers, pairs], [model_powers, model_pairs]) = (points, curves);
    let moments = [
        Moment { title: "Bartlett spectrum", key: "spectrum", axis: "omega", points: powers, model: model_powers },
        Moment { title: "Covariance density", key: "covariance", axis: "lag", points: pairs, model: model_pairs },
    ];
    Ok(Report { subject: input.subject(data, context), moments, level: level.value(), notes })
}

impl Report {
    /// The events as they were read.
    pub fn data(&self) -> &Dataset {
        &self.subject.data
    }

    fn document(&self) -> Document {
        let mut document = self.subject.document();
        for moment in &self.moments {
            let row = |(index, point): (usize, &Point)| {
                let [low, high] = point.interval.map(|end| significant(end, 3));
                let model = moment.model.get(index).map_or("-".into(), |&value| significant(value, 3));
                [significant(point.at, 3), significant(point.value, 3), format!("{low} to {high}"), model]
            };
            let shown = moment.points.iter().enumerate().step_by(moment.points.len().div_ceil(14).max(1));
            document.heading(format!("{} (--json gives every point)", moment.title));
            document
                .table(table([moment.axis, "estimate", &at_level(self.level, "interval"), "model"], shown.map(row)));
        }
        document.notes(&self.notes);
        document
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.document().text()
    }

    fn html(&self) -> String {
        self.document().html(self.figure(), &self.subject.command)
    }

    fn json(&self) -> Value {
        let part = |moment: &Moment| {
            let column = |of: fn(&Point) -> f64| moment.points.iter().map(of).collect::<Vec<_>>();
            json!({ moment.key: {
                moment.axis: column(|point| point.at),
                "estimate": column(|point| point.value),
                "lower": column(|point| point.interval[0]),
                "upper": column(|point| point.interval[1]),
                "model": (!moment.model.is_empty()).then_some(&moment.model),
            }})
        };
        let parts = self.moments.iter().map(part).chain([json!({ "level": self.level })]);
        json::document(self.data(), &self.notes, json::merged(parts))
    }

    fn figure(&self) -> Option<String> {
        let panel = |moment: &Moment| {
            let places = moment.points.iter().map(|point| point.at);
            let band = moment.points.iter().map(|point| (point.at, point.interval[0], point.interval[1]));
            let figure = Figure::new(moment.title, moment.axis, moment.key)
                .band(&at_level(self.level, "interval"), band)
                .points("estimate", moment.points.iter().map(|point| (point.at, point.value)));
            if moment.model.is_empty() {
                figure
            } else {
                figure.line("model", places.zip(moment.model.iter().copied()))
            }
        };
        Some(panels(&self.moments.each_ref().map(panel)))
    }
}
