//! Reading jobs and tables, and writing results.

mod books;
mod jobs;
mod output;
mod properties;
mod report;
mod support;
mod tables;
mod validation;
mod workbooks;
