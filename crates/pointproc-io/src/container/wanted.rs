/// What is looked for in a file that can hold several tables.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wanted {
    Events,
    /// The onsets or the windows of trials.
    Trials,
}
