//! Annotated functions against derivatives that come from elsewhere.

// These forms are among those under test.
#![allow(clippy::needless_range_loop, clippy::useless_vec)]

#[macro_use]
mod oracle;

mod fields;
mod language;
mod samples;
