//! Seals, by which the tests notice that a published page has drifted from the code.
//!
//! A full run takes too long for a test. So it ends with a short run of the same work, and stores a digest of that
//! beside one of what it published. The test repeats the short run. Only a full run writes a seal.

use crate::common::{Result, path};

const FILE: &str = "xtask/seals.txt";

pub struct Seal {
    task: String,
    line: String,
}

/// FNV-1a, as the standard library's hashes may change between releases.
fn digest(text: &str) -> u64 {
    let bytes = text.bytes().filter(|&byte| byte != b'\r');
    bytes.fold(0xcbf2_9ce4_8422_2325, |sum, byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

impl Seal {
    /// `task` is the one that rebuilds what was `published`.
    pub fn new(task: &str, short_run: &str, published: &str) -> Self {
        let line = format!("{task}: short run {:016x}, published {:016x}", digest(short_run), digest(published));
        Self { task: task.into(), line }
    }

    pub fn store(&self) -> Result<()> {
        let old = std::fs::read_to_string(path(FILE)).unwrap_or_default();
        let others = old.lines().filter(|line| line.split(':').next() != Some(&self.task));
        let mut lines: Vec<&str> = others.chain([&*self.line]).collect();
        lines.sort_unstable();
        Ok(std::fs::write(path(FILE), lines.join("\n") + "\n")?)
    }

    /// What to do, if this seal is not the stored one.
    #[cfg(test)]
    pub fn drift(&self) -> Option<String> {
        let Self { task, line } = self;
        let stored = std::fs::read_to_string(path(FILE)).unwrap();
        stored.lines().all(|old| old != line).then(|| format!("{FILE} lacks '{line}'; run `cargo xtask {task}`"))
    }
}
