//! Job files in, tables and reports out.
