//! The file's own labels in place of channel numbers, and its own units.

use pointproc_estimate::Fit;
use pointproc_io::Dataset;
use pointproc_models::Units;

/// A data set as the wording of its models.
pub(crate) struct Wording<'a>(pub(crate) &'a Dataset);

impl Units for Wording<'_> {
    fn time(&self, time: f64) -> String {
        self.0.axis.time(time)
    }

    fn moment(&self, time: f64, precision: f64) -> String {
        self.0.axis.moment(time, precision)
    }

    fn duration(&self, length: f64) -> String {
        self.0.axis.duration(length)
    }

    fn rate(&self, rate: f64) -> String {
        self.0.axis.rate(rate)
    }

    fn channel(&self, index: usize) -> String {
        format!("channel {}", self.0.channel_names.get(index).map_or("?", |name| name))
    }
}

/// A name such as `mu[3]` or `alpha[0][1]`, with its channels by their labels.
pub(crate) fn labelled(name: &str, fit: &Fit, data: &Dataset) -> String {
    let names = &data.channel_names;
    let Some((stem, rest)) = name.split_once('[').filter(|_| names.len() > 1) else { return name.into() };
    let indices: Vec<&str> = rest.trim_end_matches(']').split("][").collect();
    let label = |text: &str| names.get(text.parse::<usize>().ok()?);
    let is_hawkes = fit.model().as_hawkes().is_some();
    let is_of_pair = is_hawkes && indices.len() >= 2 && matches!(stem, "alpha" | "beta" | "k");
    let is_of_channel =
        !is_hawkes || !matches!(stem, "alpha" | "beta" | "k" | "edges" | "breaks") && !stem.starts_with("input_");
    // Independent channels come last, and a Hawkes baseline's first.
    let place = if is_hawkes { 0 } else { indices.len() - 1 };
    let others = |skipped: &[usize]| {
        let kept = indices.iter().enumerate().filter(|index| !skipped.contains(&index.0));
        kept.map(|index| format!("[{}]", index.1)).collect::<String>()
    };
    match (label(indices[place]), indices.get(1).and_then(|source| label(source))) {
        (Some(target), Some(source)) if is_of_pair => format!("{stem}{} from {source} to {target}", others(&[0, 1])),
        (Some(own), _) if is_of_channel => format!("{stem}{} of {own}", others(&[place])),
        _ => name.into(),
    }
}

/// A fit's notes, with its channels by their labels.
pub(crate) fn labelled_notes(fit: &Fit, data: &Dataset) -> Vec<String> {
    let word = |word: &str| {
        let name = word.trim_end_matches([',', '.']);
        let is_estimate = name.ends_with(']') && fit.estimate(name).is_some();
        if is_estimate { labelled(name, fit, data) + &word[name.len()..] } else { word.to_owned() }
    };
    let note = |note: &String| {
        let numbered = note.strip_prefix("Channel ").and_then(|rest| rest.split_once(": "));
        match numbered.and_then(|(number, rest)| {
            Some((data.channel_names.get(number.parse::<usize>().ok()?.checked_sub(1)?)?, rest))
        }) {
            Some((name, rest)) => format!("Channel {name}: {rest}"),
            None => note.split(' ').map(word).collect::<Vec<_>>().join(" "),
        }
    };
    fit.notes().iter().map(note).collect()
}

/// Whether a parameter or an estimate is one of the many fixed numbers that make up the map of a model in space.
pub(crate) fn is_map(fit: &Fit, name: &str) -> bool {
    fit.model().as_spatial().is_some() && (name.starts_with("region") || name.starts_with("sources"))
}
