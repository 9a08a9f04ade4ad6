use std::sync::Arc;

use super::checks::check_all;
use super::fleet::regression;
use pointproc_core::{Progress, Ties};
use pointproc_estimate::intensity::{KernelOptions, kernel_intensity};
use pointproc_estimate::{FitError, FitOptions, Learner};
use pointproc_hypothesis::links::{LinkOptions, links};
use pointproc_hypothesis::{TestOptions, tests};
use pointproc_io::Dataset;

use super::calendar::calendar_periods;
use super::candidates::{Attempt, Catalogue, rank};
use super::findings::{Grounds, findings};
use super::readings::reconcile;
use super::verdict::{left_out, verdict};
use super::{Analysis, Candidate};

const PLACES: &str = "The file also says where the events were, which these models ignore. The model etas-space uses that, \
    and maps the background and the forecast.";

pointproc_core::keywords! {
    /// The settings of [`analyze`].
    pub struct AnalyzeOptions {
        /// The bootstrap samples behind a model's check. With the default, a check ends once the model has clearly passed.
        replicates: usize = 199; value("N"),
        /// The level of intervals and bands.
        level: f64 = 0.95; value("P"),
        /// Models to try even where they would be left out.
        also: Vec<String> = Vec::new(); value("NAME,…").list(),
    }
    unlisted {
        /// Families of your own, which compete with the built-in ones.
        learners: Vec<Arc<dyn Learner>> = Vec::new(),
        /// The seed of the bootstraps.
        seed: u64 = 0,
        /// Where the work reports.
        progress: Progress = Progress::default(),
    }
}

/// What kind of process is this? Runs the tests, fits, ranks and checks the models, and concludes.
///
/// Fails with fewer than two events, on a covariate whose effect the events cannot tell, and on a model's name that is
/// unknown or stands for two families.
pub fn analyze(data: &Dataset, options: &AnalyzeOptions) -> Result<Analysis, FitError> {
    let (events, settings) = (&data.events, TestOptions::new().seed(options.seed));
    let rate = kernel_intensity(events, &KernelOptions::new().level(options.level))?;
    let fitting = FitOptions::new().level(options.level);
    let catalogue = Catalogue { outside: &options.learners, insisted: &options.also };
    let attempts = rank(&catalogue, events, events, &data.axis, fitting.clone(), &options.progress)?;
    let (mut candidates, mut skipped) = (Vec::new(), Vec::new());
    for Attempt { name, kind, outcome } in attempts {
        match outcome {
            Ok(fit) => candidates.push(Candidate { name, kind, fit, check: None }),
            Err(reason) => skipped.push((name, left_out(&reason))),
        }
    }
    let mut periods = calendar_periods(events, &data.axis);
    let found = candidates
        .iter()
        .flat_map(|one| one.fit.effects())
        .filter(|effect| effect.is_clear)
        .filter_map(|effect| effect.period);
    periods.extend(found.filter(|period| !periods.contains(period)).take(1).collect::<Vec<_>>());
    let settings = settings.periods(periods);
    if candidates.is_empty() {
        return Err(FitError::Impossible);
    }
    if options.replicates > 0 {
        let is_usual = options.replicates == AnalyzeOptions::new().replicates;
        let asked = if is_usual { settings.clone() } else { settings.clone().replicates(options.replicates) };
        check_all(&mut candidates, events, &asked, &options.progress);
    }
    // Beside the findings the tests are only a summary, and on many events their simulations would take most of the time.
    let settings = if events.count() > 5000 { settings.replicates(199) } else { settings };

    // Channels that share a clock tick become ties once they are pooled.
    let untied = || events.pooled().resolve_ties(Ties::Dither, options.seed).unwrap_or_else(|_| events.pooled());
    let (pooled, mut results) = ((events.channels() > 1).then(untied), Vec::new());
    let defaults: Vec<_> = tests()
        .iter()
        .filter(|test| !test.needs_rate() && (events.trials().len() > 1 || !test.needs_units()))
        .collect();
    for (test, result) in defaults.iter().zip(
        options
            .progress
            .map("testing", defaults.len(), |index| defaults[index].run(pooled.as_ref().unwrap_or(events), &settings)),
    ) {
        result.map_or_else(|reason| skipped.push((test.name(), reason.to_string())), |result| results.push(result));
    }
    let covariates = regression(&candidates, data, &fitting)?;
    let pairs = LinkOptions::new().level(options.level).progress(options.progress.clone());
    let links = (events.channels() > 1).then(|| links(events, &pairs)).transpose().unwrap_or_else(|reason| {
        skipped.push(("links", reason.to_string()));
        None
    });
    let grounds = Grounds { data, candidates: &candidates, covariates: &covariates, links: links.as_ref() };
    let findings = findings(&grounds);
    reconcile(&mut results, &findings);
    let mut verdict = verdict(&grounds, &findings);
    verdict.extend((data.offers_places() && events.has_marks()).then(|| PLACES.to_owned()));
    Ok(Analysis { verdict, findings, candidates, covariates, links, tests: results, skipped, rate })
}
