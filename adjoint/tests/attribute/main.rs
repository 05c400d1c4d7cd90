//! Annotated functions against derivatives that come from elsewhere.

mod oracle;
mod samples;
