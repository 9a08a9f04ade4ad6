//! What the tests mean beside the findings.
//!
//! Each test looks at one thing and allows for no other, so a season can pass for clustering.

use pointproc_hypothesis::TestResult;

use super::Finding;
use super::FindingKind::{self, Clustering, Cycle, Memory, Refractory, Response, Trend};

/// The findings that a test's outcome would name.
fn named_by(test: &TestResult) -> &'static [FindingKind] {
    match test.test {
        "laplace" | "lewis-robinson" | "mil-hdbk-189" | "robust-laplace" => &[Trend],
        "homogeneity" => &[Trend, Cycle, Response, Clustering],
        "serial" => &[Memory, Clustering],
        "mino" | "mino-any-decay" if test.p_value > 0.05 => &[Clustering, Refractory],
        "mino" | "mino-any-decay" if test.reading.contains("back") => &[Refractory],
        _ => &[Clustering],
    }
}

/// Rewords the readings that the findings explain otherwise.
pub(super) fn reconcile(tests: &mut [TestResult], findings: &[Finding]) {
    for test in tests {
        let is_found = findings.iter().any(|finding| named_by(test).contains(&finding.kind));
        test.reading = match (test.p_value <= 0.05, is_found) {
            (true, false) if findings.is_empty() => "a hint only, which no model bears out".into(),
            (true, false) => "explained by the findings".into(),
            (false, true) => "this test alone does not show what was found".into(),
            _ => continue,
        };
    }
}
