//! The earlier events of each other channel.

use super::traces::Traces;
use crate::additive::EffectKind;
use crate::additive::effect::{Recipe, boxed};

const KIND: EffectKind = EffectKind::Channels;

/// The work grows with the square of the channels, so beyond this many the links are left to `hawkes`. Each channel
/// then depends on its own events alone, and is worked on apart from the others.
pub const MOST_LINKED: usize = 12;

pub(super) const RECIPE: Recipe = Recipe {
    kind: KIND,
    plan: |plan, channel| {
        let channels = plan.channels.len();
        let sources = (0..channels).filter(|&source| source != channel && channels <= MOST_LINKED);
        boxed(sources.filter_map(|source| Traces::planned(KIND, plan, source, channel)))
    },
    restore: |form, channel, channels| Some(Box::new(Traces::restored(KIND, form, channel, channels)?)),
};
