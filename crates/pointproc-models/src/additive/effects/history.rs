//! All of the channel's own events before the last.

use super::traces::Traces;
use crate::additive::EffectKind;
use crate::additive::effect::{Recipe, boxed};

const KIND: EffectKind = EffectKind::History;

pub(super) const RECIPE: Recipe = Recipe {
    kind: KIND,
    plan: |plan, channel| boxed(Traces::planned(KIND, plan, channel, channel)),
    restore: |form, channel, channels| Some(Box::new(Traces::restored(KIND, form, channel, channels)?)),
};
