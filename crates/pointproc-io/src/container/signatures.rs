//! The marks by which kinds of file are known.

use std::io::{Read, Seek, SeekFrom};

use crate::Cause;

const HDF5: &[u8; 8] = b"\x89HDF\r\n\x1a\n";

/// Kinds that cannot be read: how each starts, what it is, and the way out.
const REFUSED: [(&[u8], &str, &str); 14] = [
    (b"ARROW1", "an Arrow IPC or Feather file", "write it as Parquet, or give the table to the Python package"),
    (b"FEA1", "a Feather file", "write it as Parquet, or give the table to the Python package"),
    (b"PARE", "an encrypted Parquet file", "write it without encryption"),
    (b"ORC\x08", "an ORC file", "write it as Parquet"),
    (b"Obj\x01", "an Avro file", "write it as Parquet"),
    (b"SQLite format 3", "an SQLite database", "export the table as CSV"),
    (b"\x28\xb5\x2f\xfd", "packed with Zstandard", "unpack it first"),
    (b"\xfd7zXZ\0", "packed with xz", "unpack it first"),
    (b"BZh91AY&SY", "packed with bzip2", "unpack it first"),
    (b"7z\xbc\xaf", "packed with 7-Zip", "unpack it first"),
    (b"\x80\x04\x95", "a Python pickle, which is never run", "load it and give it to the Python package"),
    (b"\x80\x05\x95", "a Python pickle, which is never run", "load it and give it to the Python package"),
    (b"RDX", "a workspace of R", "write the table with write.csv"),
    (b"X\n\0\0", "an object of R", "write the table with write.csv"),
];

/// Why a file that starts with `head`, and is no text, cannot be read.
pub(super) fn refusal(head: &[u8]) -> Cause {
    Cause::Format(match REFUSED.iter().find(|(start, ..)| head.starts_with(start)) {
        Some((_, kind, way_out)) => format!("it is {kind}; {way_out}"),
        None => {
            "it is not text, a workbook, JSON, Parquet, NumPy, NWB, or MATLAB from version 5 on; save it as CSV".into()
        }
    })
}

/// Whether it is HDF5, whose mark may follow a user's block of 512, 1024, 2048 or more bytes.
pub(super) fn is_hdf5(mut input: impl Read + Seek) -> bool {
    let mut mark = [0; HDF5.len()];
    for offset in [0].into_iter().chain((9..40).map(|power| 1 << power)) {
        if input.seek(SeekFrom::Start(offset)).and_then(|_| input.read_exact(&mut mark)).is_err() {
            return false;
        }
        if mark == *HDF5 {
            return true;
        }
    }
    false
}
