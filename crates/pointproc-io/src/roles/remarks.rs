//! What the user is told of the roles, and of the columns that got none.

use super::names::Free;
use super::settled::Roles;
use super::{counts, units};
use crate::table::Table;

/// The unused columns that a note names.
const NAMED: usize = 8;

/// How the status was read. `is_given` says that an option named it.
pub(super) fn of_status(table: &Table, roles: &Roles, is_given: bool) -> Vec<String> {
    let Some(status) = roles.status.as_ref().filter(|status| !status.endings().is_empty()) else { return Vec::new() };
    let label = table.label(status.column);
    let ends = format!("Took rows where {label} is {} as the end of observation, not as events.", status.endings());
    [ends].into_iter().chain(status.note_on_events().filter(|_| !is_given)).collect()
}

/// What is said of the columns that are still `free`.
pub(super) fn of_unused(table: &Table, free: &Free, roles: &Roles) -> Vec<String> {
    let unused: Vec<usize> = free.iter().filter(|&column| !table.is_index(column)).take(NAMED).collect();
    let Some(&first) = unused.first() else { return Vec::new() };
    if table.hints.header.is_none() && units::are_labels(table, first) {
        let number = first + 1;
        return vec![format!(
            "Warning: column {number} has no name and looks like labels, and all its events are read as one series. Give \
             --channel {number} or --trial {number} if it is, or --ignore {number}."
        )];
    }
    let all = table.labels(unused);
    let unused = format!("Did not use the column(s) {all}. See --mark, --channel, --trial and --covariates.");
    let amount = roles.is_plain().then(|| counts::unused_amount(table, free, &roles.time)).flatten();
    amount.into_iter().chain([unused]).collect()
}
