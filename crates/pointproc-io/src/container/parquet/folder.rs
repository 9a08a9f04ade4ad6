//! A table that is written as a folder of parts, as Spark, Dask and `partition_cols` do.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::part::Part;
use crate::Cause;

/// How deep the folders of a partitioned table may lie.
const DEEPEST: usize = 8;

/// What Hive names the folder of a missing value.
const MISSING: &str = "__HIVE_DEFAULT_PARTITION__";

pub(super) struct PartFile {
    pub(super) path: PathBuf,
    /// The column and the value of each folder such as `channel=a` that it lies in.
    pub(super) keys: Vec<(String, String)>,
}

impl PartFile {
    pub(super) fn open(&self) -> Result<Part, Cause> {
        let part = std::fs::File::open(&self.path).map_err(Cause::from).and_then(Part::open);
        part.map_err(|cause| Cause::Format(format!("{}: {cause}", self.path.display())))
    }
}

/// The text with each `%2F` and the like resolved.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.split_at_checked(2).and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([&[byte], rest.as_bytes()].concat()),
            None => bytes.extend([b"%", piece.as_bytes()].concat()),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn is_parquet(path: &Path) -> bool {
    let mut mark = [0; 4];
    let is_marked =
        std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut mark)).is_ok() && mark == *b"PAR1";
    // A part that was cut to nothing must stop the run, and not be passed over.
    is_marked || path.extension().is_some_and(|ending| ending == "parquet")
}

/// The parts of a folder in the order of their paths, and the other files in it.
#[derive(Default)]
pub(super) struct Folder {
    pub(super) parts: Vec<PartFile>,
    pub(super) others: Vec<String>,
}

impl Folder {
    pub(super) fn read(path: &Path) -> Result<Self, Cause> {
        let records = std::fs::read_dir(path.join("metadata")).into_iter().flatten().flatten();
        let is_iceberg = records.into_iter().any(|file| file.file_name().to_string_lossy().ends_with(".metadata.json"));
        if is_iceberg || ["_delta_log", ".hoodie"].iter().any(|name| path.join(name).is_dir()) {
            let fault = "it is a Delta, Hudi or Iceberg table, whose files may hold rows that were deleted; export it as plain Parquet";
            return Err(Cause::Format(fault.into()));
        }
        let mut folder = Self::default();
        folder.add(path, &[], 0)?;
        Ok(folder)
    }

    fn add(&mut self, folder: &Path, keys: &[(String, String)], depth: usize) -> Result<(), Cause> {
        let mut paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, Cause>>()?;
        paths.sort();
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let key = name.split_once('=').map(|(column, value)| {
                (unescaped(column), if value == MISSING { String::new() } else { unescaped(value) })
            });
            // Writers keep their own records under such names: _SUCCESS, _metadata, .part-0.crc.
            if name.starts_with(['_', '.']) && key.is_none() {
                continue;
            }
            if path.is_dir() && depth < DEEPEST {
                self.add(&path, &[keys, key.as_slice()].concat(), depth + 1)?;
            } else if path.is_file() && is_parquet(&path) {
                self.parts.push(PartFile { path, keys: keys.to_vec() });
            } else {
                self.others.push(name);
            }
        }
        Ok(())
    }
}
