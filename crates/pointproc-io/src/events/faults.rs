//! Rows that cannot be read.

use crate::Cause;

/// Stops at a bad row, or counts it if bad rows may be skipped.
pub(super) struct BadRows {
    may_skip: bool,
    count: u64,
    first: Option<Cause>,
}

impl BadRows {
    pub(super) fn new(may_skip: bool) -> Self {
        Self { may_skip, count: 0, first: None }
    }

    #[inline]
    pub(super) fn check(&mut self, outcome: Result<(), Cause>) -> Result<(), Cause> {
        match outcome {
            Err(cause @ Cause::Cell { .. }) if self.may_skip => {
                self.count += 1;
                self.first.get_or_insert(cause);
                Ok(())
            }
            other => other,
        }
    }

    pub(super) fn note(self) -> Option<String> {
        let Cause::Cell { row, column, value, fault } = self.first? else { return None };
        Some(format!("Skipped {} bad row(s). The first is row {row}, column {column}: '{value}' {fault}.", self.count))
    }
}
