//! A catalogue's magnitudes: their rounding, their completeness and their b-value.

use pointproc_core::Keywords;
use pointproc_estimate::internal::Level;
use pointproc_io::Dataset;
use pointproc_models::internal::{MAGNITUDE_TOLERANCE, Magnitudes, Slope, significant};
use serde_json::{Value, json};

use super::command::{Output, job};
use super::input::Subject;
use super::{Command, Context, Error, Input, Render};
use crate::report::document::Document;
use crate::report::quakes::frequency_figure;
use crate::report::{json, table};
use crate::wording::{at_level, range};

pub(super) const COMMAND: Command = Command {
    name: "magnitudes",
    about: "A catalogue's completeness and b-value",
    examples: "b is estimated from the completeness up, or from --min-mark.

Examples:
  pointproc magnitudes quakes.csv --plot law.svg
  pointproc magnitudes quakes.csv --min-mark 3",
    outputs: &[Output::HTML, Output::PLOT],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `magnitudes`.
    pub struct Request {
        /// The level of the intervals.
        level: f64 = 0.95; value("P"),
        /// The events.
        input: Input = Input::new(),
    }
}

job!(input);

/// The result of `magnitudes`.
#[derive(Debug, Clone)]
pub struct Report {
    subject: Subject,
    magnitudes: Magnitudes,
    threshold: f64,
    slope: Slope,
    positive: Option<Slope>,
    level: Level,
}

/// Estimates the completeness from all magnitudes, and b from those that reach the threshold.
///
/// The completeness is the fullest bin plus 0.2, and is the default threshold. With x̄ the mean excess over the
/// threshold, b = log₁₀(1 + δ/x̄)/δ for magnitudes rounded to δ (Tinti and Mulargia 1987), and b = log₁₀(e)/x̄ for
/// unrounded ones (Aki 1965).
///
/// ```
/// use pointproc::commands::{Context, Input, magnitudes};
/// use pointproc::{Events, Trial, Window};
///
/// let times = (1..=8).map(f64::from).collect();
/// let marks = vec![2.0, 2.3, 2.0, 2.2, 2.9, 2.0, 2.1, 2.6];
/// let events = Events::new(vec![Trial::new(Window::new(0.0, 9.0)?, times)?.with_marks(marks)?], 1)?;
/// let report = magnitudes::run(&magnitudes::Request::new().input(Input::of("quakes", events)), &Context::new())?;
/// assert_eq!(report.completeness(), 2.2);
/// // The excesses over 2.2 are 0.1, 0, 0.7 and 0.4, with the mean 0.3.
/// assert!((report.b() - f64::log10(1.0 + 0.1 / 0.3) / 0.1).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails on a bad level or threshold, if the events cannot be read or have no magnitudes, and unless at least two reach
/// the threshold and one exceeds it.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let level = Level::new(Some(request.level))?;
    let mut input = request.input.clone();
    let asked = input.reading.get("min_mark");
    input.reading = input.reading.min_mark("none");
    let data = input.read(context)?;
    let magnitudes = Magnitudes::of(&data.events);
    let fault = |text: &str| Error::Data(text.into()).in_file(&input.name());
    if magnitudes.values.is_empty() {
        return Err(fault("it has no magnitudes; name their column with --mark"));
    }
    let least =
        match asked.as_deref() {
            None | Some("auto") => magnitudes.completeness(),
            Some("none") => magnitudes.lowest(),
            Some(text) => text.parse().ok().filter(|least: &f64| least.is_finite()).ok_or_else(|| {
                Error::Usage(format!("--min-mark is '{text}', but it must be a number, auto or none"))
            })?,
        };
    let threshold = magnitudes.threshold(least);
    let slope = magnitudes.slope(threshold).ok_or_else(|| {
        fault(&format!(
            "too few magnitudes lie above {threshold} for a b-value; give a lower --min-mark, or more events"
        ))
    })?;
    let positive = magnitudes.positive_slope(threshold);
    Ok(Report { subject: input.subject(data, context), magnitudes, threshold, slope, positive, level })
}

impl Report {
    /// The events as they were read, those below the threshold too.
    pub fn data(&self) -> &Dataset {
        &self.subject.data
    }

    /// The magnitude of completeness.
    pub fn completeness(&self) -> f64 {
        self.magnitudes.completeness()
    }

    /// The b-value.
    pub fn b(&self) -> f64 {
        self.slope.b
    }

    fn interval(&self, slope: Slope) -> [f64; 2] {
        self.level.tails().map(|chance| slope.quantile(chance))
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(share) = self.magnitudes.missing_share(self.threshold) {
            notes.push(format!(
                "Warning: about {:.0}% of the events from the threshold up are missing, so b is too low.",
                100.0 * share
            ));
        } else if self.threshold < self.magnitudes.lowest() - MAGNITUDE_TOLERANCE {
            notes.push("Warning: the threshold lies below every magnitude in the file, so b is too low.".into());
        }
        let is_steeper = |positive: Slope| positive.b - self.slope.b > 2.5 * positive.error;
        if self.positive.is_some_and(is_steeper) {
            let note = "Warning: b-positive is clearly higher than b. Small events are then being missed at times, as after a \
                        large shock, and b-positive is the safer figure.";
            notes.push(note.into());
        }
        if self.slope.count < 50 {
            notes.push("With under 50 events, b and the completeness are rough.".into());
        }
        notes
    }

    fn document(&self) -> Document {
        let mut document = self.subject.document();
        let bin = self.magnitudes.bin;
        document.heading("Magnitudes");
        document.line(if bin > 0.0 { format!("They are rounded to {bin}.") } else { "They are not rounded.".into() });
        document
            .line(format!("The catalogue is complete from about {}: its fullest bin, plus 0.2.", self.completeness()));
        document.heading(format!("The law from magnitude {} up", self.threshold));
        let row = |(name, slope): (&str, Slope)| {
            [name.into(), significant(slope.b, 4), range(self.interval(slope), 3), slope.count.to_string()]
        };
        let slopes = [("b", self.slope)].into_iter().chain(self.positive.map(|slope| ("b-positive", slope)));
        document.table(table(["", "estimate", &at_level(self.level.value(), "interval"), "values"], slopes.map(row)));
        document.notes(&self.notes());
        document
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.document().text()
    }

    fn json(&self) -> Value {
        let (middles, counts): (Vec<f64>, Vec<usize>) = self.magnitudes.histogram().into_iter().unzip();
        let body = json!({
            "bin": self.magnitudes.bin,
            "completeness": self.completeness(),
            "threshold": self.threshold,
            "events": self.slope.count,
            "b": self.slope.b,
            "b_standard_error": self.slope.observed_error,
            "b_interval": self.interval(self.slope),
            "b_positive": self.positive.map(|slope| slope.b),
            "b_positive_interval": self.positive.map(|slope| self.interval(slope)),
            "histogram": { "magnitude": middles, "events": counts },
        });
        json::document(self.data(), &self.notes(), body)
    }

    fn html(&self) -> String {
        self.document().html(self.figure(), &self.subject.command)
    }

    fn figure(&self) -> Option<String> {
        Some(frequency_figure(&self.magnitudes, self.threshold, self.slope).svg())
    }
}
