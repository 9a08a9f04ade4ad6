//! Tables 1 to 6: the scale of exponential durations that are known only by their bin.

use pointproc::core::{stream, subseed};
use pointproc::estimate::grouped::{Grouped, GroupedFit};
use rand::RngExt;

use crate::common::{Result, replicate};
use crate::reproduce::item::{Content, Effort};
use crate::reproduce::values::{Ours, against};

/// The samples behind each line, in the thesis and here.
const SAMPLES: usize = 1000;

#[derive(Clone, Copy)]
pub(super) enum Algorithm {
    Newton,
    Em,
}

pub(super) fn table(number: u64, algorithm: Algorithm, effort: Effort) -> Result<Content> {
    against(&format!("damaj-table-{number}"), 3, |line| {
        let [scale, durations, bins] = line.keys();
        let seed = subseed(number, (scale + durations + bins) as u64);
        // The thesis gives no edges. Ours part 0 to 3θ evenly, with one open bin above.
        let width = 3.0 * scale / bins;
        let open_bin = bins as usize;
        let edges: Vec<f64> = (0..=open_bin).map(|edge| edge as f64 * width).chain([f64::INFINITY]).collect();
        let scales = replicate(effort.runs(SAMPLES), |run| {
            let mut random = stream(seed, run);
            let mut counts = vec![0.0; open_bin + 1];
            for _ in 0..durations as usize {
                let duration = -scale * random.random::<f64>().ln();
                counts[((duration / width) as usize).min(open_bin)] += 1.0;
            }
            let data = Grouped::new(edges.clone(), counts)?;
            let fit = match algorithm {
                Algorithm::Newton => data.newton(None)?,
                Algorithm::Em => data.em(None)?,
            };
            Ok(fit.scale)
        })?;
        Ok(Ours::mean_and_spread(&scales, SAMPLES, line.results[1].value).into())
    })
}

/// Table 6, the worked example.
pub(super) fn iterates() -> Result<Content> {
    const START: f64 = 89.0;
    let edges = vec![0.0, 50.0, 100.0, 150.0, 200.0, 250.0, 300.0, f64::INFINITY];
    let data = Grouped::new(edges, vec![100.0, 31.0, 22.0, 14.0, 10.0, 11.0, 12.0])?;
    let fits = [data.newton(Some(START))?, data.em(Some(START))?];
    against("damaj-table-6", 1, |line| {
        let [iteration] = line.keys();
        // The thesis goes on after convergence.
        let iterate = |fit: &GroupedFit| Ours::exact(*fit.iterates.get(iteration as usize).unwrap_or(&fit.scale));
        Ok(fits.iter().map(iterate).collect())
    })
}
