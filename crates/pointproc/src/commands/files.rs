//! Keeps a command from overwriting its own files.

use std::path::{Path, PathBuf};

use super::error::{Error, usage};

/// What a path leads to, so that two spellings of one file compare equal.
fn identity(path: &Path) -> Option<PathBuf> {
    if path == Path::new("-") {
        return Path::new("/dev/stdin").canonicalize().ok();
    }
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.canonicalize().ok().or_else(|| Some(folder.canonicalize().ok()?.join(path.file_name()?)))
}

/// Whether a path stands for standard output, which may itself be a file that must not be replaced.
pub(super) fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

/// Refuses, before any work, an output that would replace an input or another output, or that has no folder.
pub(super) fn protect(inputs: &[PathBuf], outputs: &[&Path]) -> Result<(), Error> {
    if outputs.iter().filter(|output| is_standard_output(output)).count() > 1 {
        return usage("only one output can go to standard output; name a file for the others");
    }
    let mut taken: Vec<PathBuf> = inputs.iter().filter_map(|path| identity(path)).collect();
    for output in outputs.iter().filter(|output| !is_standard_output(output) && (!output.exists() || output.is_file()))
    {
        let name = output.display();
        let target =
            identity(output).ok_or_else(|| Error::Data(format!("cannot write {name}: there is no such folder")))?;
        if taken.contains(&target) {
            return usage(format!(
                "{name} is already an input or an output of this command, and would be overwritten; choose another name"
            ));
        }
        taken.push(target);
    }
    Ok(())
}
