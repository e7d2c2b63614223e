//! The instance file.

mod read;
mod write;

pub(super) use read::from_json;
pub use read::read_instance;
pub use write::write_instance;

/// The version of the format that this release writes, and the newest that it reads.
const VERSION: u32 = 1;
