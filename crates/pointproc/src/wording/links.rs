//! Links between channels.

use pointproc_hypothesis::links::{Link, Links};
use pointproc_io::Dataset;
use pointproc_models::Units;
use pointproc_models::internal::{listed, significant};

use super::numbers::{at_level, range, rounded};
use crate::analysis::links::Unconfirmed;

/// The pairs that a warning names.
const NAMED: usize = 3;

/// One link, in words that follow "a".
pub(super) fn link_phrase(link: &Link, data: &Dataset) -> String {
    let [source, target] = [link.source, link.target].map(|channel| &data.channel_names[channel]);
    let [low, high] = link.interval;
    let (verb, ends) = if link.effect < 0.0 { ("prevents", [-high, -low]) } else { ("adds", [low, high]) };
    format!(
        "link from channel {source} to channel {target}: each event {verb} {} events ({}), from about {} later.",
        significant(link.effect.abs(), 2),
        range(ends, 2),
        data.axis.duration(rounded(link.delay, 2))
    )
}

pub(crate) fn links_verdict(result: &Links, data: &Dataset) -> Vec<String> {
    let found = result.found();
    let pairs = result.links.len();
    let terms = format!(
        "at a {}, with lags up to {}",
        at_level(result.fdr, "false discovery rate"),
        data.axis.duration(result.max_lag)
    );
    let Some(surest) = found.first() else {
        return vec![format!(
            "None of the {pairs} ordered pairs shows a link, {terms}. A weak link could be hidden, and so could two alike \
             in both directions with no delay, which look like common input."
        )];
    };
    let inhibiting = found.iter().filter(|link| link.effect < 0.0).count();
    vec![
        format!("{} of {pairs} ordered pairs show a link, {terms}. {} excite and {inhibiting} inhibit.", found.len(), found.len() - inhibiting),
        format!("The surest: a {}", link_phrase(surest, data)),
        "Each is a sharp effect in one direction. A source that was not recorded, and that reaches one channel well before \
         the other, would look the same."
            .into(),
    ]
}

/// A warning of the effects between channels in `model` that the test of links does not bear out.
pub(crate) fn unconfirmed_links(unconfirmed: &Unconfirmed, model: &str, data: &Dataset) -> String {
    let Unconfirmed { pairs, apparent } = unconfirmed;
    let named = pairs.iter().take(NAMED).map(|pair| pair.map(|channel| &*data.channel_names[channel]).join(" to "));
    format!(
        "Warning: {} of the {apparent} effects between channels that look significant in {model}, such as {}, are not \
         borne out by the links command. A shared stimulus, shared slow changes or common input could explain them.",
        pairs.len(),
        listed(named)
    )
}
