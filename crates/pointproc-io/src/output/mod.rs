//! The files that pointproc writes.

pub(crate) mod model_file;
pub(crate) mod write;
