//! Crates as users write them, built by cargo.

mod arithmetic;
mod conformance;
mod constants;
mod earlier_releases;
mod editors;
mod firmware;
mod gates;
mod library;
mod manual;
mod mistakes;
mod published;
mod release;
mod rtic;
mod selection;
mod symbols;
mod table;
mod text;
