//! Events that share a time.

use pointproc_core::{Events, Ties, Trial};
use pointproc_models::Units;
use pointproc_models::internal::significant;

use super::records::Records;
use crate::time::resolution::hidden_step;
use crate::{Cause, ReadOptions};

/// Applies the tie rule, and says what it did.
pub(super) fn untie(mut events: Events, records: &mut Records, options: &ReadOptions) -> Result<Events, Cause> {
    let (ties, axis) = (events.tie_count(), records.clock.axis);
    if ties == 0 {
        return Ok(events);
    }
    // Many ties may come from a coarser clock than the digits show. That of dates is never coarser than the day.
    if options.resolution.is_none() && 10 * ties > events.count() {
        let pairs = events.trials().iter().flat_map(|trial| trial.all_offsets().windows(2));
        let gaps = pairs.map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
        let is_possible = |step: &f64| axis.unit.is_none_or(|unit| step * unit.seconds() < 86_401.0);
        if let Some(step) = hidden_step(gaps, events.finest_scale()).filter(is_possible) {
            events = events.with_resolution(step)?;
        }
    }
    let step = events.finest_scale();
    let shown = if axis.unit.is_some() { axis.duration(step) } else { significant(step, 3) };
    // Dithering spreads backwards, and a date names the day that follows its midnight.
    if options.ties == Ties::Dither && axis.unit.is_some_and(|unit| step * unit.seconds() > 86_399.0) {
        let channels = events.channels();
        let later = |trial: Trial| {
            let start = trial.window().start() + step;
            trial.starting_at(start)
        };
        let trials = events.into_trials().into_iter().map(later).collect::<Result<_, _>>()?;
        events = Events::new(trials, channels)?.with_resolution(step)?;
        let stretch = shown.strip_prefix("1 ").unwrap_or(&shown);
        records
            .notes
            .push(format!("A date stands for the {stretch} that it begins, so the window's ends lie that much later."));
        let lies_at_start =
            |trial: &Trial| trial.all_offsets().iter().any(|offset| (-0.5 * step..=0.0).contains(offset));
        if options.start.is_some() && events.trials().iter().any(lies_at_start) {
            records.notes.push(format!(
                "Warning: the events that are dated on --start are history, and are not scored. To include them, start \
                 {shown} earlier."
            ));
        }
    }
    records.notes.push(match options.ties {
        Ties::Dither => format!("{ties} event(s) tie with an earlier one, so all times were spread at random within their resolution of {shown} (see --ties)."),
        Ties::Merge => format!("{ties} event(s) that tie with an earlier one were merged into it. Rounding can then look like inhibition."),
        _ => format!("{ties} tied event(s) were kept as they are, at a resolution of {shown}."),
    });
    Ok(events.resolve_ties(options.ties, options.seed)?)
}

/// A warning if the dates of single events all lie some days apart. They may have been rounded, or follow a timetable.
pub(super) fn days_apart(events: &Events, records: &Records, options: &ReadOptions) -> Option<String> {
    let days = records.clock.days_apart.filter(|_| options.resolution.is_none() && !records.are_counts)?;
    let day = 86_400.0 / records.clock.axis.seconds()?;
    let (taken, other, step) = match events.finest_scale() > 1.5 * day {
        true => ("the whole of such a stretch", "the events happen only on those days", day),
        false if events.has_ties() => ("its day alone", "they were rounded", days as f64 * day),
        false => return None,
    };
    Some(format!(
        "Warning: all dates lie a multiple of {days} days apart, and each is taken to stand for {taken}. If {other}, give \
         --resolution {step}."
    ))
}
