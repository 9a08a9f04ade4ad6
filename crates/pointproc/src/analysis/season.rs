use pointproc_estimate::FitError;
use pointproc_estimate::intensity::Folded;
use pointproc_io::{Cycle, Dataset};

/// Folds dated events onto a cycle of the calendar. The cycle follows the file's own clock. Years have their
/// true lengths, and twelve bins of a year are its
/// months. An event on the edge of two bins, as a bare date is, belongs to the later one.
pub fn fold_by_calendar(data: &Dataset, cycle: Cycle, bins: usize) -> Result<Folded, FitError> {
    let undated = || FitError::Unsuited {
        what: "a period of the calendar".into(),
        needs: "a file of dates; give the period as a number",
    };
    let (period, origin) = data.axis.period(cycle).zip(data.axis.cycle_start(cycle)).ok_or_else(undated)?;
    let hair = 1e-9 * period;
    if cycle != Cycle::Year && data.axis.clock_changes().is_empty() {
        return Folded::new(&data.events, period, origin - hair, bins);
    }
    let edges = match cycle {
        Cycle::Year => data.axis.year_edges(data.events.span(), bins.min(401)),
        _ => data.axis.cycle_edges(cycle, data.events.span(), bins.clamp(1, 401)),
    };
    let edges = edges.ok_or_else(undated)?;
    Folded::by_edges(&data.events, period, &edges.iter().map(|edge| edge - hair).collect::<Vec<_>>(), bins)
}
