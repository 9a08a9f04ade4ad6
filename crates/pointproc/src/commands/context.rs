use std::path::Path;
use std::sync::Arc;

use pointproc_core::Progress;
use pointproc_estimate::Learner;
use pointproc_io::{ReadOptions, StandIn};

use super::error::{Error, require};
use super::usage::Usage;

/// What all commands share.
#[derive(Debug, Clone)]
pub struct Context {
    pub(super) seed: u64,
    pub(super) progress: Progress,
    pub(super) command_line: String,
    pub(super) stand_ins: Vec<(String, StandIn)>,
    pub(super) learners: Vec<Arc<dyn Learner>>,
    pub(super) warn: fn(&str),
    pub(super) usage: Usage,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            seed: 0,
            progress: Progress::default(),
            command_line: String::new(),
            stand_ins: Vec::new(),
            learners: Vec::new(),
            warn: |_| {},
            usage: Usage::default(),
        }
    }
}

impl Context {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed of everything random.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Where long work reports.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// What the user typed, which a page repeats so that it can be made again.
    #[must_use]
    pub fn command_line(self, command_line: &str) -> Self {
        Self { command_line: command_line.into(), ..self }
    }

    /// Tables and model files in memory. Any option that names a file can name one of these.
    #[must_use]
    pub fn stand_ins(self, stand_ins: Vec<(String, StandIn)>) -> Self {
        Self { stand_ins, ..self }
    }

    /// Families of your own, which compete wherever `analyze` and `forecast` compare models.
    #[must_use]
    pub fn learners(self, learners: Vec<Arc<dyn Learner>>) -> Self {
        Self { learners, ..self }
    }

    /// Where [`print`](super::Command::print) sends a warning when the result is CSV, which has no place for one.
    #[must_use]
    pub fn warn(self, warn: fn(&str)) -> Self {
        Self { warn, ..self }
    }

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
