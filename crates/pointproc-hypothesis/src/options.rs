use pointproc_core::Progress;

pointproc_core::keywords! {
    /// The settings of a test or of a goodness-of-fit check.
    pub struct TestOptions {
        /// The rate under the null, if it is known. By default it is estimated.
        rate: f64 => Option<f64> = None,
        /// The decay rate that the excitation tests look for. The default is the mean rate.
        beta: f64 => Option<f64> = None,
        /// The bins of the homogeneity test. The default is one for each ten events, and at most 20.
        bins: usize => Option<usize> = None; value("K"),
        /// The lag of the serial test.
        lag: usize = 1; value("K"),
        /// The simulations behind a p-value. The default is 999, or 199 where each takes a fit or a scan.
        replicates: usize => Option<usize> = None; value("N"),
    }
    unlisted {
        /// The periods along which a check looks for a cycle that the model misses.
        periods: Vec<f64> = Vec::new(),
        /// The seed of those simulations.
        seed: u64 = 0,
        /// Where long simulations report.
        progress: Progress = Progress::default(),
    }
}
