//! Links in an analysis and in a fit: only those that the test of links bears out are named.

use pointproc_estimate::{Fit, Status};
use pointproc_hypothesis::benjamini_hochberg;
use pointproc_hypothesis::links::{Link, Links};
use pointproc_io::Dataset;
use pointproc_models::internal::listed;
use pointproc_special::internal::normal_sf;

use super::{Finding, FindingKind};
use crate::report::links::link_sentence;

pub(super) fn of_links(result: &Links, data: &Dataset) -> Vec<Finding> {
    let finding = |link: &Link| Finding {
        kind: FindingKind::Link,
        channel: Some(data.channel_names[link.target].clone()),
        source: Some(data.channel_names[link.source].clone()),
        p_value: link.p_value,
        gain: -link.p_value.max(f64::MIN_POSITIVE).ln(),
        text: link_sentence(link, data),
    };
    result.found().into_iter().map(finding).collect()
}

/// The sources and targets between which a fit has a weight or an effect that looks significant by its own errors.
fn apparent(fit: &Fit) -> Vec<[usize; 2]> {
    let channels = fit.model().channels();
    if fit.model().as_hawkes().is_none() {
        let clear = fit.effects().iter().filter(|effect| effect.is_clear);
        return clear.filter_map(|effect| Some([effect.source?, effect.channel])).collect();
    }
    let weights = &fit.estimates()[fit.model().spec().range("alpha")];
    let pair = |index: usize| {
        let place = index * channels * channels / weights.len();
        [place % channels, place / channels]
    };
    let crossing: Vec<usize> = (0..weights.len())
        .filter(|&index| pair(index)[0] != pair(index)[1] && weights[index].status != Status::Fixed)
        .collect();
    let p_value = |&index: &usize| {
        weights[index].standard_error.map_or(1.0, |error| 2.0 * normal_sf(weights[index].value.abs() / error))
    };
    let adjusted = benjamini_hochberg(&crossing.iter().map(p_value).collect::<Vec<_>>());
    let mut pairs: Vec<[usize; 2]> =
        crossing.into_iter().zip(adjusted).filter(|one| one.1 <= 0.05).map(|one| pair(one.0)).collect();
    pairs.dedup();
    pairs
}

/// A warning if a fit has such weights and the test of links, which `tested` makes, does not bear them out.
pub(crate) fn doubt<'a>(fit: &Fit, data: &Dataset, tested: impl FnOnce() -> Option<&'a Links>) -> Option<String> {
    let apparent = Some(apparent(fit)).filter(|pairs| !pairs.is_empty())?;
    let links = tested().map_or(&[][..], |result| &result.links);
    let is_found = |pair: &[usize; 2]| {
        links.binary_search_by_key(pair, |link| [link.source, link.target]).is_ok_and(|place| links[place].rejected)
    };
    let doubtful: Vec<&[usize; 2]> = apparent.iter().filter(|pair| !is_found(pair)).collect();
    let named = doubtful.iter().take(3).map(|pair| pair.map(|channel| &*data.channel_names[channel]).join(" to "));
    (!doubtful.is_empty()).then(|| {
        format!(
            "Warning: {} of the {} effects between channels that look significant in this model, such as {}, are not borne \
             out by the links command. A shared stimulus, shared slow changes or common input could explain them.",
            doubtful.len(),
            apparent.len(),
            listed(named)
        )
    })
}
