//! Serial correlation of the gaps (Damaj 2015, IV.2.2).

use crate::test::{Departure, Pauses};
use pointproc_core::Events;
use pointproc_special::internal::{dot, mean_variance};
use rand::seq::SliceRandom;

use crate::error::{enough, needs};
use crate::null::{normal, replicate, simulated};
use crate::outcome::Outcome;
use crate::{Test, TestError, TestOptions};

pub(crate) const TEST: Test = Test {
    name: "serial",
    null: "a renewal process: independent gaps of one law",
    alternative: "successive gaps are correlated",
    findings: ["short gaps follow short gaps", "short and long gaps alternate", "successive gaps look independent"],
    departures: [Departure::SerialCorrelation; 2],
    needs_rate: false,
    options: &["lag", "replicates"],
    needs_units: false,
    pauses: Pauses::Split,
    run,
};

fn run(events: &Events, options: &TestOptions) -> Result<Outcome, TestError> {
    let lag = options.lag;
    needs(lag >= 1, "a lag of at least 1")?;
    let rate = events.mean_rate();
    let gaps_of = |offsets: &[f64]| offsets.windows(2).map(|pair| (pair[1] - pair[0]) * rate).collect::<Vec<f64>>();
    // The gap that begins at the last history event counts; a stretch from the window's start is no whole gap.
    let mut series: Vec<Vec<f64>> = events
        .trials()
        .iter()
        .map(|trial| gaps_of(&trial.all_offsets()[trial.history().saturating_sub(1)..]))
        .filter(|gaps| gaps.len() > lag.saturating_add(1))
        .collect();
    let count: usize = series.iter().map(Vec::len).sum();
    enough(count, 8)?;
    for gaps in &mut series {
        let mean = mean_variance(gaps).0;
        gaps.iter_mut().for_each(|gap| *gap -= mean);
    }
    let (squares, pairs) =
        (series.iter().map(|gaps| dot(gaps, gaps)).sum::<f64>(), (count - lag * series.len()) as f64);
    needs(squares > 1e-18 * count as f64, "gaps that are not all equal")?;
    let statistic = |series: &[Vec<f64>]| {
        series.iter().map(|gaps| dot(&gaps[lag..], &gaps[..gaps.len() - lag])).sum::<f64>() / pairs / squares
            * count as f64
            * (count as f64 - 1.0).sqrt()
    };
    // Skewed gaps make the normal law a poor guide until they are many, and centring each trial biases the sum.
    if count >= 2000 && series.len().pow(2) * 100 < count {
        return Ok(normal(statistic(&series), true));
    }
    let shuffled = replicate(options, if count < 500 { 999 } else { 399 }, "shuffling gaps", |random| {
        let mut series = series.clone();
        series.iter_mut().for_each(|gaps| gaps.shuffle(random));
        Some(statistic(&series))
    });
    Ok(simulated(statistic(&series), &shuffled, true, "permutations of the gaps"))
}
