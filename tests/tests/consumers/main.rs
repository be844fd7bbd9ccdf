//! Crates as users write them, built by cargo.

mod arithmetic;
mod conformance;
mod editors;
mod firmware;
mod gates;
mod mistakes;
mod selection;
mod table;
mod text;
