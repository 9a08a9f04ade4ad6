//! The kinds of effect: one module for each, and the table of them.

mod channels;
mod cycle;
mod gap;
mod history;
mod memory;
mod response;
mod traces;
mod trend;
mod trials;

use super::effect::EffectKind;

pub(super) static KINDS: [EffectKind; 8] =
    [trend::KIND, response::KIND, cycle::KIND, gap::KIND, memory::KIND, history::KIND, channels::KIND, trials::KIND];

/// The name of every kind of effect.
pub fn effect_names() -> impl Iterator<Item = &'static str> + Clone {
    KINDS.iter().map(|kind| kind.name)
}
