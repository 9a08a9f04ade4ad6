//! All of the channel's own events before the last.

use super::traces::Traces;
use crate::additive::effect::{EffectKind, boxed};

const NAME: &str = "history";

pub(super) const KIND: EffectKind = EffectKind {
    name: NAME,
    plan: |plan, channel| boxed(Traces::planned(NAME, plan, channel, channel)),
    restore: |form, channel, channels| Some(Box::new(Traces::restored(NAME, form, channel, channels)?)),
};
