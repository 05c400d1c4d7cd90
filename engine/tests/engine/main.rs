//! The engine, through its public interface.

mod checking;
mod estimators;
mod models;
mod own_code;
mod references;
mod repeatability;
mod resources;
mod support;
