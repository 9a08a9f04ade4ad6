//! From records to trials: order, windows, resolution and ties.

use pointproc_core::{Event, Events, Ties, Trial, Window};
use pointproc_models::Units;
use pointproc_models::internal::significant;

use crate::events::records::Records;
use crate::time::resolution::{decimal_step, extent};
use crate::{Cause, Dataset, ReadOptions};

/// Turns gaps into times, within each channel of each trial.
fn accumulate(times: &mut [f64], records: &Records) -> Result<(), Cause> {
    if records.clock.axis.unit.is_some() {
        return Err(Cause::Option("its times are dates, so --gaps does not apply".into()));
    }
    let mut sums = std::collections::HashMap::new();
    for (record, time) in times.iter_mut().enumerate() {
        if *time < 0.0 {
            return Err(Cause::Format(format!(
                "gap {} is {time}, and a gap cannot be negative; correct it, or drop --gaps",
                record + 1
            )));
        }
        let sum = sums.entry((records.trials.of(record), records.channels.of(record))).or_insert(0.0);
        *sum += *time;
        *time = *sum;
    }
    Ok(())
}

/// What to say if the times of a channel and trial are out of order.
fn note_order(times: &[f64], records: &Records) -> Option<String> {
    let series = |record: usize| (records.trials.of(record), records.channels.of(record));
    let steps = |holds: fn(f64, f64) -> bool| {
        (1..times.len()).filter(|&at| holds(times[at - 1], times[at]) && series(at - 1) == series(at)).count()
    };
    let down = Some(steps(|a, b| b < a)).filter(|&down| down > 0)?;
    Some(match steps(|a, b| b > a) {
        0 => "The events were newest first, and have been sorted.".into(),
        up if 3 * down > up && records.clock.axis.unit.is_none() && times.iter().all(|&time| time >= 0.0) => {
            "The times were not in order, and have been sorted. They rise and fall like gaps between events: if that is what they are, give --gaps.".into()
        }
        _ => "The times were not in order, and have been sorted.".into(),
    })
}

/// The events of one trial, before it has a window.
#[derive(Default, Clone)]
struct Raw {
    times: Vec<f64>,
    channels: Vec<u32>,
    marks: Vec<f64>,
    /// The end that a closing row gives, and that row.
    closing: Option<(f64, u64)>,
}

fn by_trial(times: Vec<f64>, records: &mut Records) -> Result<Vec<Raw>, Cause> {
    let mut trials = vec![Raw::default(); records.trials.names.len()];
    if trials.len() == 1 && records.closings.is_empty() && records.blanks.is_none() {
        return Ok(vec![Raw {
            times,
            channels: std::mem::take(&mut records.channels.of_record),
            marks: std::mem::take(&mut records.marks),
            closing: None,
        }]);
    }
    let (mut closings, mut blanks) = (records.closings.iter().peekable(), records.blanks.iter().flatten().peekable());
    for (record, time) in times.into_iter().enumerate() {
        let trial = &mut trials[records.trials.of(record)];
        if let Some(&(_, row)) = closings.next_if(|closing| closing.0 == record) {
            if let Some((_, other)) = trial.closing.replace((time, row)).filter(|earlier| earlier.0 != time) {
                return Err(Cause::Format(format!(
                    "rows {other} and {row} both end the same trial's observation; name the units' column with --trial"
                )));
            }
        } else if blanks.next_if_eq(&&record).is_none() {
            trial.times.push(time);
            trial.channels.extend(records.channels.of_record.get(record));
            trial.marks.extend(records.marks.get(record));
        }
    }
    Ok(trials)
}

impl Raw {
    /// The trial in the window from `start` to `end`, and the number of events after it.
    fn into_trial(mut self, origin: f64, start: f64, end: f64, mut sorted: bool) -> Result<(Trial, usize), Cause> {
        let window =
            if origin == 0.0 { Window::new(start, end) } else { Window::from_length(origin + start, end - start) }?;
        let before = self.times.len();
        if !sorted && self.channels.is_empty() && self.marks.is_empty() {
            self.times.sort_unstable_by(f64::total_cmp);
            sorted = true;
        }
        let trial = if sorted || self.times.is_sorted() {
            let kept = self.times.partition_point(|&time| time <= end);
            self.times.truncate(kept);
            self.channels.truncate(kept);
            self.marks.truncate(kept);
            if start != 0.0 {
                self.times.iter_mut().for_each(|time| *time -= start);
            }
            let mut trial = Trial::from_offsets(window, self.times)?;
            if self.channels.iter().any(|&channel| channel > 0) {
                trial = trial.with_channels(self.channels)?;
            }
            if self.marks.is_empty() { trial } else { trial.with_marks(self.marks)? }
        } else {
            let event = |at: usize| {
                Event::new(
                    self.times[at] - start,
                    self.channels.get(at).map_or(0, |&channel| channel as usize),
                    self.marks.get(at).copied(),
                )
            };
            Trial::from_events(window, (0..before).filter(|&at| self.times[at] <= end).map(event))?
        };
        let after = before - trial.iter().len();
        Ok((trial, after))
    }
}

/// The trials in their windows. The ends are given, stated in the file, or else at the last event.
fn windowed(
    times: Vec<f64>,
    sorted: bool,
    step: Option<f64>,
    records: &mut Records,
    options: &ReadOptions,
) -> Result<Events, Cause> {
    let setting = |key: &str| records.settings.iter().find(|setting| setting.0 == key).map(|setting| setting.1.clone());
    let (own_ends, origin) =
        (options.end.is_none() && setting("end").as_deref() == Some("last"), records.clock.origin());
    let limit = |name: &str, text: Option<String>| text.map(|text| records.clock.limit(name, &text)).transpose();
    let (start, end) = (
        limit("--start", options.start.0.clone().or(setting("start")))?,
        limit("--end", options.end.0.clone().or(setting("end").filter(|end| end != "last")))?,
    );
    let (first, last) = extent(&times, sorted);
    let from_zero =
        records.clock.axis.unit.is_none() && (options.gaps || (0.0..=last - first).contains(&(origin + first)));
    let start = start.unwrap_or(match records.blanks {
        // The first date's count is data too.
        Some(_) => first - step.unwrap_or(1.0),
        None if from_zero => -origin + 0.0,
        None => first,
    });
    let axis = records.clock.axis;
    if !(end.unwrap_or(last) > start) {
        let (from, to) = (axis.time(origin + start), axis.time(origin + end.unwrap_or(last)));
        return Err(match options.start.is_none() && end.is_none() {
            true => Cause::Format(format!(
                "too few events: there is one time only, {to}, which makes no window; give more events"
            )),
            false => Cause::Option(format!(
                "the window would end at {to}, which is not after its start at {from}; correct --start or --end"
            )),
        });
    }
    let (mut trials, mut late, mut unobserved, mut unclosed) = (Vec::new(), 0, 0, 0);
    for raw in by_trial(times, records)? {
        let latest = (!raw.times.is_empty()).then(|| extent(&raw.times, sorted).1);
        if let Some((closing, row)) = raw.closing.filter(|closing| latest.is_some_and(|latest| latest > closing.0)) {
            return Err(Cause::Format(format!(
                "row {row} ends a trial's observation at {}, but that trial has a later event; correct one, or check --trial",
                axis.time(origin + closing)
            )));
        }
        // A fleet unit without a closing row was last seen at its last event.
        let open_ended = raw.closing.is_none() && (own_ends || (!records.closings.is_empty() && end.is_none()));
        let own = raw.closing.map(|closing| closing.0).or(latest.filter(|_| open_ended));
        let stop = own.map_or(end.unwrap_or(last), |own| own.min(end.unwrap_or(own)));
        unclosed += usize::from(open_ended && !own_ends && latest.is_some());
        if stop > start {
            let (trial, after) = raw.into_trial(origin, start, stop, sorted)?;
            trials.push(trial);
            late += after;
        } else {
            unobserved += 1;
        }
    }
    let early = trials.iter().map(Trial::history).sum::<usize>();
    for (count, text) in [
        (
            early,
            "event(s) at or before the window's start count as history: they can excite later events, but are not scored",
        ),
        (late, "event(s) after the window's end are left out"),
        (unclosed, "trial(s) have no closing row, and end at their last event"),
        (unobserved, "trial(s) end before the window starts, and are left out"),
    ] {
        records.notes.extend((count > 0).then(|| format!("{count} {text}.")));
    }
    Ok(Events::new(trials, records.channels.names.len())?)
}

/// Applies the tie rule, and says what it did.
fn untie(mut events: Events, records: &mut Records, options: &ReadOptions) -> Result<Events, Cause> {
    let (ties, axis) = (events.tie_count(), records.clock.axis);
    if ties == 0 {
        return Ok(events);
    }
    // With many ties the smallest gap is the true step, even if the digits allow a finer one, as with monthly dates.
    if options.resolution.is_none() && 10 * ties > events.count() {
        let gaps =
            events.trials().iter().flat_map(|trial| trial.all_offsets().windows(2)).map(|pair| pair[1] - pair[0]);
        let smallest = gaps.filter(|&gap| gap > 0.0).reduce(f64::min).filter(|&gap| gap > 1.5 * events.finest_scale());
        events = smallest.into_iter().try_fold(events, Events::with_resolution)?;
    }
    let step = events.finest_scale();
    let shown = if axis.unit.is_some() { axis.duration(step) } else { significant(step, 3) };
    // Dithering spreads backwards, and a date names the day that follows its midnight.
    if options.ties == Ties::Dither && axis.unit.is_some_and(|unit| step * unit.seconds() > 86_399.0) {
        let later = |trial: &Trial| {
            Trial::from_events(
                Window::from_length(trial.window().start() + step, trial.window().length())?,
                trial.iter(),
            )
        };
        events = Events::new(events.trials().iter().map(later).collect::<Result<_, _>>()?, events.channels())?
            .with_resolution(step)?;
        records
            .notes
            .push(format!("A date stands for the {shown} that it begins, so the window's ends lie that much later."));
    }
    records.notes.push(match options.ties {
        Ties::Dither => format!("{ties} event(s) tie with an earlier one, so all times were spread at random within their resolution of {shown} (see --ties)."),
        Ties::Merge => format!("{ties} event(s) that tie with an earlier one were merged into it. Rounding can then look like inhibition."),
        _ => format!("{ties} tied event(s) were kept as they are, at a resolution of {shown}."),
    });
    Ok(events.resolve_ties(options.ties, options.seed)?)
}

pub(crate) fn assemble(mut records: Records, options: &ReadOptions) -> Result<Dataset, Cause> {
    let (mut times, step) = records.clock.finish(&mut records.notes)?;
    let mut sorted = times.is_sorted();
    let step = options
        .resolution
        .or(step)
        .or_else(|| decimal_step(&times, sorted).filter(|_| records.clock.axis.unit.is_none()));
    if options.gaps {
        accumulate(&mut times, &records)?;
        sorted = times.is_sorted();
    }
    if !sorted {
        records.notes.extend(note_order(&times, &records));
    }
    let stated = |key: &str| {
        records
            .settings
            .iter()
            .find(|setting| setting.0 == key && options.filters.is_empty())
            .and_then(|setting| setting.1.parse().ok())
    };
    let (trials, channels) = (options.trials.or(stated("trials")), options.channels.or(stated("channels")));
    records.notes.extend(records.trials.oddity().into_iter().chain(records.channels.oddity()));
    records.trials.arrange(trials)?;
    records.channels.arrange(channels)?;
    let mut events = windowed(times, sorted, step, &mut records, options)?;
    if options.pool {
        (events, records.channels.names) = (events.pooled(), vec!["all".into()]);
    }
    let (mut axis, start) = (records.clock.axis, events.span().start());
    // From 2001 to 2065, in seconds or their thousandths.
    axis.unix =
        [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|unit| axis.unit.is_none() && (1e9..3e9).contains(&(start * unit)));
    let events = untie(step.into_iter().try_fold(events, Events::with_resolution)?, &mut records, options)?;
    Ok(Dataset { events, axis, channel_names: records.channels.names, notes: records.notes })
}
