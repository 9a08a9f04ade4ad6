//! Apparent links that a third channel explains: as a step of a chain, or as the source of both.

use pointproc_special::internal::{chi_squared_sf, normal_quantile};

use super::Link;

/// Weakens each link that was found by the share of its effect that the others explain, and lists those that it did
/// that to. `sizes` are the channels' events.
pub(super) fn discount(links: &mut [Link], sizes: &[usize]) -> Vec<usize> {
    let mut into: Vec<Vec<Link>> = vec![Vec::new(); sizes.len()];
    links.iter().filter(|link| link.rejected).for_each(|link| into[link.target].push(link.clone()));
    let between = |source: usize, target: usize| into[target].iter().find(|link| link.source == source);
    let mut weakened = Vec::new();
    for (index, link) in links.iter_mut().enumerate().filter(|pair| pair.1.rejected) {
        let through = |last: &Link| {
            let chain = between(link.source, last.source).map_or(0.0, |first| first.effect);
            let shared = between(last.source, link.source).map_or(0.0, |other| other.effect);
            last.effect * (chain + shared * sizes[last.source] as f64 / sizes[link.source] as f64)
        };
        let share = into[link.target].iter().map(through).sum::<f64>() / link.effect;
        if share > 0.1 {
            let height = -normal_quantile(link.p_value.max(1e-300) / 2.0) * (1.0 - share).max(0.0);
            link.p_value = chi_squared_sf(1.0, height * height).max(link.p_value);
            weakened.push(index);
        }
    }
    weakened
}
