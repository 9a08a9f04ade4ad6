//! Outcomes as the rows of a CSV.

use serde::{Deserialize, Serialize};

use super::interval::ScoreRatio;
use super::outcome::{Outcome, Promise, Share};
use crate::common::Result;

#[derive(Serialize, Deserialize)]
struct Row {
    truth: String,
    claim: String,
    least: f64,
    most: f64,
    hits: usize,
    runs: usize,
    percent: String,
    score_ratio: Option<f64>,
    score_error: Option<f64>,
    /// For the reader. It is worked out afresh from the numbers, and never read back.
    verdict: String,
    remark: String,
}

pub(super) fn to_csv(outcomes: &[Outcome]) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for outcome in outcomes {
        writer.serialize(Row {
            truth: outcome.truth.clone(),
            claim: outcome.claim.clone(),
            least: outcome.promise.least,
            most: outcome.promise.most,
            hits: outcome.share.hits,
            runs: outcome.share.runs,
            percent: format!("{:.1}", 100.0 * outcome.share.value()),
            score_ratio: outcome.score.map(|ratio| ratio.value),
            score_error: outcome.score.map(|ratio| ratio.error),
            verdict: outcome.verdict().word().into(),
            remark: outcome.remark.clone(),
        })?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}

pub(super) fn from_csv(text: &str) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    for row in csv::Reader::from_reader(text.as_bytes()).deserialize() {
        let row: Row = row?;
        outcomes.push(Outcome {
            truth: row.truth,
            claim: row.claim,
            promise: Promise::between(row.least, row.most),
            share: Share { hits: row.hits, runs: row.runs },
            score: row.score_ratio.zip(row.score_error).map(|(value, error)| ScoreRatio { value, error }),
            remark: row.remark,
        });
    }
    Ok(outcomes)
}
