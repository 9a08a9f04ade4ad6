//! What the effects of a fit stand for.

use pointproc_core::Events;
use pointproc_models::internal::EffectKind;

use crate::shape::Shape;
use crate::term::{Coupling, Size, TermKind};
use crate::thresholds::SIGNIFICANCE;
use crate::{Effect, Fit, Term};

/// Windows count as equally long within this share, since their ends may have been rounded.
const SAME_LENGTH: f64 = 0.01;

/// Whether one course within the trials is a response to something, and not the ageing of units.
///
/// Units are watched for unequal times, from the age 0, and wear or improve steadily. Trials are equally long, and either
/// open before their time 0 or show a course that turns.
fn is_response(effect: &Effect, shape: &Shape, events: &Events) -> bool {
    let mut windows = events.trials().iter().map(|trial| trial.window());
    let shortest_alike = (1.0 - SAME_LENGTH) * events.longest();
    let are_alike = windows.clone().all(|window| window.length() > shortest_alike);
    let turns = effect.is_clear && !shape.is_monotone();
    are_alike && (turns || windows.all(|window| window.start() < 0.0))
}

/// A hazard can be low just after an event, high a little later, and low again.
fn of_hazard(shape: &Shape) -> Vec<TermKind> {
    let fades = shape.fades_after_peak();
    match (shape.dips_before_peak(), fades) {
        (true, true) => vec![TermKind::Refractory, TermKind::Clustering],
        (true, false) => vec![TermKind::Refractory],
        (false, false) if shape.starts_low() => vec![TermKind::Refractory],
        (false, _) => vec![TermKind::Clustering],
    }
}

fn kinds(effect: &Effect, shape: &Shape, events: &Events) -> Vec<TermKind> {
    match effect.kind() {
        EffectKind::Response if is_response(effect, shape, events) => vec![TermKind::Response],
        EffectKind::Trend | EffectKind::Response => vec![TermKind::Trend],
        EffectKind::Cycle => vec![TermKind::Cycle],
        // The sign of an effect that is not clear is noise, so these two stand for what they are there to find.
        EffectKind::Gap if !effect.is_clear => vec![TermKind::Refractory],
        EffectKind::History if !effect.is_clear => vec![TermKind::Clustering],
        EffectKind::Gap => of_hazard(shape),
        EffectKind::History if shape.is_exciting() => vec![TermKind::Clustering],
        EffectKind::History => vec![TermKind::Refractory],
        EffectKind::Memory => vec![TermKind::Memory],
        EffectKind::Record if effect.is_clear && effect.slope[0] < 0.0 => vec![TermKind::Refractory],
        EffectKind::Record | EffectKind::Trials => vec![TermKind::UnitsDiffer],
        // Links have a test of their own, which common input does not fool.
        EffectKind::Channels => Vec::new(),
    }
}

/// Whether a clear effect only repeats what the channel's other effects of earlier events say.
///
/// Bursts make successive gaps depend on each other, so beside them `memory` says nothing new. Between regular gaps,
/// `memory` and `history` are two views of the same earlier events, and the stronger one speaks.
fn is_implied(effect: &Effect, own: &[Effect], events: &Events) -> bool {
    let shown = |kind: EffectKind, term: TermKind| {
        let is_it = |other: &&Effect| other.kind() == kind && other.is_clear;
        own.iter().find(is_it).filter(|other| kinds(other, &Shape::of(other), events).contains(&term))
    };
    let is_regular = shown(EffectKind::Gap, TermKind::Refractory).is_some();
    let is_exciting = Shape::of(effect).is_exciting();
    let history = shown(EffectKind::History, TermKind::Clustering);
    let memory = shown(EffectKind::Memory, TermKind::Memory);
    match effect.kind() {
        EffectKind::Memory if is_regular => is_exciting && history.is_some_and(|history| history.gain > effect.gain),
        EffectKind::Memory => {
            history.is_some() || is_exciting && shown(EffectKind::Gap, TermKind::Clustering).is_some()
        }
        EffectKind::History => is_regular && memory.is_some_and(|memory| memory.gain >= effect.gain),
        _ => false,
    }
}

/// A term for each effect, with the effect's own test.
pub(super) fn terms(fit: &Fit, events: &Events) -> Vec<Term> {
    let mut terms = Vec::new();
    let mut place = 0;
    for own in fit.effects.chunk_by(|a, b| a.channel == b.channel) {
        for effect in own {
            let shape = Shape::of(effect);
            let stands = effect.is_clear && shape.is_visible();
            // A slow trend and slow excitation bunch events alike, and either can hold up the other's place.
            let needs_room = effect.p_value_beside_all * own.len() as f64 > SIGNIFICANCE;
            let is_confounded = effect.kind() == EffectKind::Trend && needs_room;
            if !(stands && is_implied(effect, own, events)) {
                terms.extend(kinds(effect, &shape, events).into_iter().map(|kind| Term {
                    channel: (events.channels() > 1).then_some(effect.channel),
                    size: Some(Size::Curve(place)),
                    confounded_with: is_confounded.then_some(TermKind::Clustering),
                    ..Term::of(kind).tested(if stands { effect.p_value } else { 1.0 }, effect.gain)
                }));
            }
            place += 1;
        }
    }
    terms
}

/// The clear effects between channels.
pub(super) fn couplings(fit: &Fit) -> Vec<Coupling> {
    let coupling = |effect: &Effect| {
        let source = effect.source.filter(|_| effect.is_clear)?;
        Some(Coupling { source, target: effect.channel, p_value: effect.p_value })
    };
    fit.effects.iter().filter_map(coupling).collect()
}
