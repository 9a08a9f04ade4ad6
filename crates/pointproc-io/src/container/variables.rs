//! Which of a file's named arrays holds the times.

use pointproc_models::internal::listed;

use crate::error::quoted;

/// The variables that a note or an error names.
const NAMED: usize = 12;

/// How plainly a name is that of event times: 0 is the plainest, and `None` is not at all.
pub(super) fn timeliness(name: &str) -> Option<u8> {
    const PLAIN: [&str; 6] = ["spiketimes", "spiketime", "eventtimes", "times", "time", "timestamps"];
    const SHORT: [&str; 9] =
        ["spikes", "spiketrains", "spiketrain", "events", "timestamp", "datetime", "ts", "st", "t"];
    let bare: String = name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    if let Some(place) = PLAIN.iter().position(|plain| *plain == bare) {
        // A `time` beside `spike_times` is more often the axis of some signal.
        return Some(u8::from(place >= 3));
    }
    if SHORT.contains(&&*bare) {
        Some(2)
    } else {
        ["time", "date", "arrival"].iter().any(|word| bare.contains(word)).then_some(3)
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
