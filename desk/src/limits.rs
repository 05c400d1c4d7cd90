//! The largest files that are read. The engine's `job::limits` bound the job itself.

/// Bytes of a job, a table or a shard's part.
pub const FILE_BYTES: usize = 64 << 20;
/// Bytes of a workbook once unzipped.
pub const WORKBOOK_BYTES: usize = 256 << 20;
/// Values in a file, and in all the tables of a job together.
pub const VALUES: usize = 5_000_000;
/// Lists and tables inside one another.
pub const NESTING: usize = 16;
