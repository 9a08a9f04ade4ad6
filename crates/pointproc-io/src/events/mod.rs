//! From columns with roles to events.

pub(crate) mod assemble;
pub(crate) mod bulk;
pub(crate) mod layouts;
pub(crate) mod records;
