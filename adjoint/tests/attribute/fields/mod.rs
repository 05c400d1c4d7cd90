//! Realistic functions from several fields, written as one naturally would.

mod finance;
mod learning;
mod numerics;
mod physics;
