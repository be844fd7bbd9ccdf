//! Crates as users write them, built by cargo.

mod arithmetic;
mod conformance;
mod editors;
mod firmware;
mod gates;
mod manual;
mod mistakes;
mod release;
mod selection;
mod table;
mod text;
