//! How many periods a search tries, and what that costs a model's score.

use pointproc_core::Events;

/// The number of cells in which the period is searched: periods run from four cells to a third of the span.
pub(crate) fn search_cells(events: &Events) -> usize {
    let resolved = events.resolution().map_or(usize::MAX, |step| (2.0 * events.span().length() / step) as usize);
    (2 * events.count()).min(resolved).clamp(64, 1 << 19).next_power_of_two()
}

/// What the best of so many periods would gain by chance, in points of score.
pub(crate) fn search_cost(events: &Events) -> f64 {
    2.0 * (search_cells(events) as f64).ln()
}
