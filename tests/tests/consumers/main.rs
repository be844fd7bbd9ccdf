//! Crates as users write them, built by cargo.

mod arithmetic;
mod conformance;
mod editors;
mod firmware;
mod first_release;
mod gates;
mod manual;
mod mistakes;
mod published;
mod release;
mod rtic;
mod selection;
mod symbols;
mod table;
mod text;
