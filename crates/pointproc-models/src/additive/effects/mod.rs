//! The kinds of effect: one module for each, and the table of them.

mod channels;
mod course;
mod cycle;
mod gap;
mod history;
mod memory;
mod record;
mod traces;
mod trials;

pub use self::channels::MOST_LINKED;
use super::effect::EffectKind;

pub(super) static KINDS: [EffectKind; 9] = [
    course::TREND,
    course::RESPONSE,
    cycle::KIND,
    gap::KIND,
    memory::KIND,
    history::KIND,
    channels::KIND,
    trials::KIND,
    record::KIND,
];

/// The name of every kind of effect.
pub fn effect_names() -> impl Iterator<Item = &'static str> + Clone {
    KINDS.iter().map(|kind| kind.name)
}
