//! One test for each part of the language and of std that the attribute takes.

mod batches;
mod containers;
mod data;
mod entry_points;
mod library;
mod names;
mod order;
mod ranges;
mod records;
mod rules;
mod timing;
