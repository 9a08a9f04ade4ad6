use std::path::Path;

use pointproc_core::Progress;
use pointproc_io::{ReadOptions, StandIn};

use super::error::{Error, require};

pointproc_core::options! {
    /// What all commands share.
    pub struct Context {
        /// The seed of everything random.
        seed: u64 = 0,
        /// Where long work reports.
        progress: Progress = Progress::default(),
        /// What the user typed, which a page repeats so that it can be made again.
        command_line: &str => String = String::new(),
        /// Tables and model files in memory. Any option that names a file can name one of these.
        stand_ins: Vec<(String, StandIn)> = Vec::new(),
    }
}

impl Context {
    /// `options` with what the context adds to the reading of any file.
    pub(super) fn reading(&self, options: ReadOptions) -> ReadOptions {
        options.seed(self.seed).stand_ins(self.stand_ins.clone())
    }

    /// The content of a file, if that is held in memory.
    pub(super) fn bytes(&self, path: &Path) -> Option<&[u8]> {
        match &self.stand_ins.iter().find(|held| Path::new(&held.0) == path)?.1 {
            StandIn::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }
}

pointproc_core::keywords! {
    /// The options that a front end offers with every command.
    pub struct Everywhere {
        /// The seed of everything random.
        seed: u64 = 0; value("N"),
        /// The number of threads; results do not depend on it. The default is all cores.
        threads: usize => Option<usize> = None; value("N"),
        /// Shows no progress.
        quiet: bool = false; short('q'),
    }
}

impl Everywhere {
    /// The context that they ask for. `progress` is called unless they ask for quiet.
    pub fn context(&self, progress: impl FnOnce() -> Progress) -> Context {
        Context::new().seed(self.seed).progress(if self.quiet { Progress::default() } else { progress() })
    }

    /// The number of threads, if one was asked for. Fails on one that cannot be had.
    pub fn thread_count(&self) -> Result<Option<usize>, Error> {
        require(self.threads.is_none_or(|count| (1..=1024).contains(&count)), "--threads must be from 1 to 1,024")?;
        Ok(self.threads)
    }
}
