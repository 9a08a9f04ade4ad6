//! The conclusion of `synchrony`.

use pointproc_hypothesis::synchrony::{Explanation, Synchrony, SynchronyTest};
use pointproc_io::Dataset;
use pointproc_models::internal::significant;

use super::labels::subset_name;

/// The conclusion of a synchrony analysis, as paragraphs.
pub fn synchrony_verdict(result: &Synchrony, data: &Dataset, level: f64) -> Vec<String> {
    let (made, found, rate) = (
        result.results.len(),
        result.results.iter().filter(|test| test.rejected).count(),
        significant(100.0 * level, 3),
    );
    let mut paragraphs = vec![match found {
        _ if made == 0 => "No test could be made.".into(),
        0 => format!(
            "No channels fire together more or less than chance allows: none of the {made} test(s) is significant at a false discovery rate of {rate}%."
        ),
        _ => format!("{found} of {made} test(s) are significant at a false discovery rate of {rate}%."),
    }];
    let reading = |test: &SynchronyTest| match test.explanation {
        Some(Explanation::SharedGain) => 2,
        Some(Explanation::Unclear) => 3,
        _ => usize::from(test.observed <= test.expected),
    };
    let readings = [
        "Fire together more than chance",
        "Fire together less than chance",
        "A shared gain or slow change of rate, and no sign of fine synchrony, since jitter explains their counts",
        "Depend on each other, but the spikes are too few to tell fine synchrony from a shared gain",
    ];
    for (index, words) in readings.into_iter().enumerate() {
        let own = result.results.iter().filter(|test| test.rejected && reading(test) == index);
        let mut names: Vec<String> = own.map(|test| subset_name(test, data)).collect();
        names.dedup();
        let rest = (names.len() > 12).then(|| format!("{} more", names.len() - 12));
        paragraphs.extend(
            (!names.is_empty()).then(|| {
                format!("{words}: {}.", names.into_iter().take(12).chain(rest).collect::<Vec<_>>().join("; "))
            }),
        );
    }
    paragraphs.extend(result.skipped.iter().map(|(reason, count)| format!("Skipped {count} test(s): {reason}.")));
    paragraphs
}
