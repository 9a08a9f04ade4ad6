//! Which channels act on which, fast and in one direction?
//!
//! Each pair's correlogram is a background plus, perhaps, a sharp step and decay on either side of lag 0 (after
//! Kobayashi and others 2019). The background may be flat, wavy, or peaked about lag 0 as common input makes it. How
//! often it is each of these is learned from all pairs, and so is the time scale.

mod background;
mod correlograms;
mod evidence;
mod indirect;
mod kernel;
mod matrix;
mod options;
mod results;
mod scale;
mod size;
mod survey;
mod trains;

pub use options::LinkOptions;
use pointproc_core::Events;
use pointproc_special::internal::normal_quantile;
pub use results::{Link, Links};

use self::background::Backgrounds;
use self::correlograms::{BINS, Correlograms};
use self::survey::Survey;
use self::trains::Trains;
use crate::error::{enough, needs, positive};
use crate::{TestError, benjamini_hochberg};

/// The correlograms of this many channels take about 600 MB.
const MOST_CHANNELS: usize = 2000;

/// Tests every ordered pair of channels for a link.
///
/// Give it the times as recorded: ties need no dithering here. The cost grows with the pairs of events that lie close
/// together.
///
/// ```
/// use pointproc_core::Window;
/// use pointproc_hypothesis::links::{LinkOptions, links};
/// use pointproc_models::{Baseline, Hawkes, Kernel};
/// use pointproc_simulate::Simulation;
///
/// // Each event of channel 0 triggers 60/200 = 0.3 events of channel 1.
/// let truth = Hawkes::new(Baseline::Constant(vec![5.0, 5.0]), Kernel::Exponential(200.0), vec![0.0, 0.0, 60.0, 0.0])?;
/// let events = Simulation::new(&truth, Window::new(0.0, 200.0)?).run()?;
/// let result = links(&events, &LinkOptions::new().max_lag(0.05))?;
/// let surest = result.found()[0];
/// assert_eq!((surest.source, surest.target), (0, 1));
/// let standard_error = (surest.interval[1] - surest.interval[0]) / (2.0 * 1.96);
/// assert!((surest.effect - 0.3).abs() < 4.0 * standard_error);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// With fewer than two channels or more than 2,000, with under 20 events, and on a bad setting: a false discovery rate
/// or level that is not between 0 and 1, or a largest lag that is not positive or exceeds the longest trial.
/// Without a largest lag, it also fails if the events are too few to learn one from.
pub fn links(events: &Events, options: &LinkOptions) -> Result<Links, TestError> {
    let channels = events.channels();
    needs(channels >= 2, "two or more channels; name their column with --channel")?;
    needs(channels <= MOST_CHANNELS, "at most 2,000 channels; select some with --where")?;
    needs(options.fdr > 0.0 && options.fdr < 1.0, "a false discovery rate between 0 and 1")?;
    needs(options.level > 0.0 && options.level < 1.0, "a level between 0 and 1")?;
    enough(events.count(), 20)?;
    let trains = Trains::new(events);
    let backgrounds = Backgrounds::shared(options.max_lag.is_some());
    let mut notes = Vec::new();
    let choice = match options.max_lag {
        Some(lag) => scale::given(&trains, positive("the largest lag", lag)?, &mut notes)?,
        None => scale::learn(&trains, backgrounds, &options.progress)?,
    };

    let all: Vec<usize> = (0..channels).collect();
    let correlograms = Correlograms::new(&trains, &all, choice.width, &options.progress);
    let pairs: Vec<[usize; 2]> =
        all.iter().flat_map(|&first| (first + 1..channels).map(move |later| [first, later])).collect();
    let survey = Survey::new(&correlograms, backgrounds, &pairs);
    let z = normal_quantile(0.5 + options.level / 2.0);
    let mut found = survey.links(&pairs, z, &options.progress);
    scale::charge(&mut found, choice.looks);
    if options.max_lag.is_none() && !scale::is_settled(&found) {
        notes.push("No time scale stands out, so the p-values pay for all that were tried. --max-lag sets one.".into());
    }
    found.sort_by_key(|found| (found.link.source, found.link.target));
    let mut links: Vec<Link> = found.into_iter().map(|found| found.link).collect();
    adjust(&mut links, options.fdr);
    let explained = indirect::discount(&mut links, correlograms.sizes());
    adjust(&mut links, options.fdr);
    let dropped = explained.into_iter().filter(|&index| !links[index].rejected).count();
    notes.extend(
        (dropped > 0).then(|| format!("{dropped} apparent link(s) are explained by links with a third channel.")),
    );
    Ok(Links {
        links,
        max_lag: choice.width * BINS as f64,
        fdr: options.fdr,
        level: options.level,
        notes,
        correlograms,
    })
}

fn adjust(links: &mut [Link], fdr: f64) {
    let p_values: Vec<f64> = links.iter().map(|link| link.p_value).collect();
    for (link, adjusted) in links.iter_mut().zip(benjamini_hochberg(&p_values)) {
        link.adjusted = adjusted;
        link.rejected = adjusted <= fdr;
    }
}
