use pointproc_core::Progress;

pointproc_core::options! {
    /// The settings of [`links`](super::links).
    pub struct LinkOptions {
        /// The largest lag of the correlograms. By default it is learned.
        max_lag: f64 => Option<f64> = None,
        /// The false discovery rate over all ordered pairs.
        fdr: f64 = 0.05,
        /// The level of the intervals.
        level: f64 = 0.95,
        /// Where the work reports.
        progress: Progress = Progress::default(),
    }
}
