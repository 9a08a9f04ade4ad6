//! One-channel estimators applied to each channel.

use pointproc_core::internal::map_each;
use pointproc_models::{Independent, Model};

use crate::fit::Spread;
use crate::request::Request;
use crate::rounded;
use crate::{Fit, FitError};

/// Fits every channel alone, and joins the results.
pub(crate) fn fit_each_channel(request: &Request, fit: fn(&Request) -> Result<Fit, FitError>) -> Result<Fit, FitError> {
    let channels = request.events.channels();
    let one = |(channel, events): (usize, pointproc_core::Events)| {
        let mut options = request.options.clone().fixed(Vec::new()).of_channel();
        for given in &request.options.fixed {
            let (values, own) = (given.values(), given.name().strip_suffix(&format!("[{channel}]")));
            let index =
                given.name().split_once('[').and_then(|(_, rest)| rest.strip_suffix(']')?.parse::<usize>().ok());
            if own.is_some() || index.is_none_or(|index| index >= channels) {
                options = options.fix_values(
                    own.unwrap_or(given.name()),
                    if values.len() == channels { &values[channel..=channel] } else { values },
                );
            }
        }
        let own = Request { events: &events, options: &options, warm: None, ..*request };
        fit(&own)
            .and_then(|plain| rounded::correct(plain, &own))
            .map_err(|error| FitError::Channel { channel: channel + 1, source: error.into() })
    };
    let fits: Vec<Fit> = map_each(request.events.split_channels().into_iter().enumerate().collect(), one)
        .into_iter()
        .collect::<Result<_, _>>()?;
    let spec = Independent::new(fits.iter().map(|fit| fit.model.spec().build()).collect::<Result<_, _>>()?)?.spec();
    let part = |index: usize| &fits[index % channels].estimates[index / channels];
    let mut joined = Fit::new(
        &spec,
        |index| part(index).status != crate::Status::Fixed,
        fits.iter().map(Fit::log_likelihood).sum(),
    )?;
    for (index, estimate) in joined.estimates.iter_mut().enumerate() {
        *estimate = crate::Estimate { name: std::mem::take(&mut estimate.name), ..part(index).clone() };
    }
    for (channel, fit) in fits.iter().enumerate() {
        (joined.stop, joined.iterations) = (joined.stop.max(fit.stop), joined.iterations.max(fit.iterations));
        joined.notes.extend(fit.notes.iter().map(|note| format!("Channel {}: {note}", channel + 1)));
    }
    joined.level = request.level;
    let method = fits[0].interval_method;
    joined.interval_method = if fits.iter().all(|fit| fit.interval_method == method) { method } else { "mixed" };
    joined.spread = Spread::Channels(fits);
    Ok(joined)
}

impl Fit {
    /// For independent channels, the fit of the one that gains most over a constant rate.
    pub(crate) fn most_telling_channel(&self, events: &pointproc_core::Events) -> Option<&Self> {
        let Spread::Channels(fits) = &self.spread else { return None };
        let exposure = events.exposure();
        let gain = |&(fit, count): &(&Self, usize)| {
            let count = count as f64;
            fit.log_likelihood - count * ((count.max(1.0) / exposure).ln() - 1.0)
        };
        fits.iter().zip(events.channel_counts()).max_by(|a, b| gain(a).total_cmp(&gain(b))).map(|(fit, _)| fit)
    }
}
