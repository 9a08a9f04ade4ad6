//! Which of a file's named arrays holds the times.

use pointproc_models::internal::listed;

use crate::error::quoted;
use crate::table::stem;

/// The variables that a note or an error names.
const NAMED: usize = 12;

/// How plainly a name is that of event times, the plainest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Timeliness {
    /// `spike_times`
    OfEvents,
    /// `time`, which is as often the axis of some signal.
    OfTimes,
    /// `spikes` or `t`
    Short,
    /// `stim_times`, which may be those of something else.
    InPart,
}

pub(super) fn timeliness(name: &str) -> Option<Timeliness> {
    let bare: String = name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    let is_word = |word: &str| ["time", "arrival"].iter().any(|part| word.contains(part)) || word.starts_with("date");
    match &*bare {
        "spiketimes" | "spiketime" | "eventtimes" => Some(Timeliness::OfEvents),
        "times" | "time" | "timestamps" => Some(Timeliness::OfTimes),
        "spikes" | "spiketrains" | "spiketrain" | "events" | "timestamp" | "datetime" | "ts" | "st" | "t" => {
            Some(Timeliness::Short)
        }
        _ => stem(name).split('_').any(is_word).then_some(Timeliness::InPart),
    }
}

/// Those of the `items` whose names are the plainest; none if no name is that of times.
pub(super) fn timeliest<T>(items: impl Iterator<Item = T> + Clone, name: impl Fn(&T) -> &str) -> Vec<T> {
    let best = items.clone().filter_map(|item| timeliness(name(&item))).min();
    items.filter(|item| best.is_some() && timeliness(name(item)) == best).collect()
}

/// The first few `names`, in quotes.
pub(super) fn some_of(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("'{}'", quoted(name.as_ref()))).collect();
    if names.len() > NAMED {
        let rest = names.split_off(NAMED).len();
        names.push(format!("{rest} more"));
    }
    listed(names)
}

/// A note that names what was not read, if there is any.
pub(super) fn passed_over(names: &[impl AsRef<str>]) -> Option<String> {
    (!names.is_empty()).then(|| format!("Passed over {}. --sheet chooses another.", some_of(names)))
}
