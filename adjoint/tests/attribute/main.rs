//! Annotated functions against derivatives that come from elsewhere.

#[macro_use]
mod oracle;

mod fields;
mod language;
mod samples;
