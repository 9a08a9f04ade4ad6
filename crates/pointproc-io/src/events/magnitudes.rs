//! Magnitudes that are blank, stand-ins, or below the threshold.

use pointproc_core::Events;
use pointproc_models::internal::{MAGNITUDE_TOLERANCE, Magnitudes, listed};

use crate::error::quoted;
use crate::{Cause, ReadOptions};

/// What a blank magnitude is read as, until its event is left out.
pub(super) const BLANK: f64 = f64::MIN;

fn size(events: &Events) -> usize {
    events.trials().iter().map(|trial| trial.iter().len()).sum()
}

/// Leaves out the events whose marks fail `keep`, and says how many.
fn sift(events: &mut Events, keep: impl Fn(f64) -> bool) -> usize {
    let before = size(events);
    if events.trials().iter().flat_map(|trial| trial.iter()).any(|event| !event.mark.is_none_or(&keep)) {
        *events = events.filtered(|event| event.mark.is_none_or(&keep));
    }
    before - size(events)
}

fn clean(events: &mut Events, notes: &mut Vec<String>) -> Result<(), Cause> {
    let blanks = sift(events, |mark| mark != BLANK);
    if blanks > size(events) / 4 + 2 {
        return Err(Cause::Format(format!(
            "{blanks} of its magnitudes are blank, which is too many to leave out unasked; select the others with --where, or \
             do without them with --ignore"
        )));
    }
    notes.extend((blanks > 0).then(|| format!("Left out {blanks} event(s) with no magnitude.")));
    let stand_ins = Magnitudes::of(events).placeholders();
    let count = sift(events, |mark| !stand_ins.contains(&mark));
    notes.extend((count > 0).then(|| {
        let values = listed(stand_ins.iter().take(5));
        format!("Warning: left out {count} event(s) of magnitude {values}, which looks like a placeholder for an unknown one.")
    }));
    Ok(())
}

/// Applies `--min-mark`, and gives the threshold. Marks that `are_magnitudes` are also cleaned, and checked for completeness.
pub(super) fn select(
    events: &mut Events,
    are_magnitudes: bool,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<f64>, Cause> {
    let rule = options.min_mark.as_deref();
    if !events.has_marks() || (!are_magnitudes && matches!(rule, None | Some("if-needed"))) {
        let fault = || Cause::Option("--min-mark needs magnitudes; name their column with --mark".into());
        return if matches!(rule, None | Some("none" | "if-needed")) { Ok(None) } else { Err(fault()) };
    }
    if are_magnitudes {
        clean(events, notes)?;
    }
    let magnitudes = Magnitudes::of(events);
    let completeness = magnitudes.completeness();
    let missing = magnitudes.missing_share(magnitudes.lowest());
    let least = match rule {
        Some("none") => return Ok(None),
        Some("auto") => Some(completeness),
        Some("if-needed") => missing.map(|_| completeness),
        None => None,
        Some(text) => Some(text.parse().ok().filter(|least: &f64| least.is_finite()).ok_or_else(|| {
            Cause::Option(format!("--min-mark is '{}', but it must be a number, auto or none", quoted(text)))
        })?),
    };
    if let Some(share) = magnitudes.missing_share(least.unwrap_or(magnitudes.lowest())) {
        notes.push(format!(
            "Warning: the catalogue is incomplete below about magnitude {completeness}, and some {:.0}% of these events are \
             missing. That lowers b and distorts every fit. Give --min-mark {completeness}, or auto.",
            100.0 * share
        ));
    }
    let Some(least) = least else { return Ok(None) };
    let below = sift(events, |mark| mark >= least - MAGNITUDE_TOLERANCE);
    if size(events) == 0 {
        return Err(Cause::NoEvents(" that reach --min-mark"));
    }
    notes.push(match rule {
        Some("if-needed") => format!(
            "Warning: the catalogue is incomplete below about magnitude {least}, so that is the threshold, and {below} smaller \
             event(s) are left out. --min-mark sets another."
        ),
        Some("auto") => format!("Left out {below} event(s) below the completeness magnitude, {least}."),
        _ => format!("Left out {below} event(s) below magnitude {least}."),
    });
    // A threshold below every event says nothing of where the law begins.
    Ok(Some(least.max(magnitudes.lowest() - magnitudes.bin.max(0.1)).max(if magnitudes.bin > 0.0 {
        magnitudes.lowest()
    } else {
        least
    })))
}
