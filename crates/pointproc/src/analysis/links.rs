//! A fit's effects between channels, beside the test of links. A shared stimulus fools the first, and not the second.

use pointproc_estimate::Fit;
use pointproc_estimate::internal::couplings;
use pointproc_estimate::thresholds::SIGNIFICANCE;
use pointproc_hypothesis::benjamini_hochberg;
use pointproc_hypothesis::links::Links;

/// The effects between channels that look significant in a fit, and that the test of links does not bear out.
#[derive(Debug)]
pub(crate) struct Unconfirmed {
    /// The source and the target of each. There is at least one.
    pub(crate) pairs: Vec<[usize; 2]>,
    /// How many look significant in all.
    pub(crate) apparent: usize,
}

/// The sources and targets between which a fit has an effect that is significant by its own errors.
fn apparent(fit: &Fit) -> Vec<[usize; 2]> {
    let couplings = couplings(fit);
    let p_values: Vec<f64> = couplings.iter().map(|coupling| coupling.p_value).collect();
    let mut pairs = Vec::new();
    for (coupling, adjusted) in couplings.iter().zip(benjamini_hochberg(&p_values)) {
        if adjusted <= SIGNIFICANCE {
            pairs.push([coupling.source, coupling.target]);
        }
    }
    // A kernel of several terms has a weight for each.
    pairs.dedup();
    pairs
}

/// `tested` makes the test of links, and is called only if the fit has such effects.
pub(crate) fn unconfirmed<'a>(fit: &Fit, tested: impl FnOnce() -> Option<&'a Links>) -> Option<Unconfirmed> {
    let mut pairs = apparent(fit);
    let apparent = pairs.len();
    if apparent == 0 {
        return None;
    }
    let links = tested().map_or(&[][..], |result| &result.links);
    pairs.retain(|pair| {
        let place = links.binary_search_by_key(pair, |link| [link.source, link.target]);
        !place.is_ok_and(|place| links[place].rejected)
    });
    (!pairs.is_empty()).then_some(Unconfirmed { pairs, apparent })
}
