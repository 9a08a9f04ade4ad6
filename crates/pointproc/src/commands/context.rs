use pointproc_core::Progress;

pointproc_core::options! {
    /// What all commands share.
    pub struct Context {
        /// The seed of everything random.
        seed: u64 = 0,
        /// Where long work reports.
        progress: Progress = Progress::default(),
        /// What the user typed, which a page repeats so that it can be made again.
        command_line: &str => String = String::new(),
    }
}
