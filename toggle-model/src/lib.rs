//! Reads, validates and evaluates `defaults.yaml` and `char_ids.yaml`.
//!
//! This crate is an implementation detail of `toggle-rt`, `cargo-toggle` and `toggle-server`,
//! which pin its exact version. It has no stable API.
//!
//! [`Sources::read`] does the I/O, [`Config::load`] checks names and syntax in every
//! characterization, and [`Config::resolve`] computes the values of one. Mistakes come back as
//! [`Diagnostic`]s beside a best-effort result; nothing here prints or panics on bad input.

#![doc(hidden)]
#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod board;
mod condition;
mod config;
mod constraints;
mod decl;
mod diagnostic;
mod encoding;
mod eval;
mod expr;
mod graph;
mod ids;
mod inherit;
pub mod limits;
mod load;
mod names;
mod outcome;
mod report;
mod resolve;
mod resolved;
mod shape;
mod source;
mod sparse;
mod suggest;
mod symbols;
mod value;
mod word;
mod yaml;

pub use board::{
    ALIAS_VARIABLE, ALIASES_BANNER, Arguments, BOARD_VARIABLE, Board, Feature, FeatureEntry,
};
pub use condition::{Condition, ParsedCondition};
pub use config::{Build, CargoKey, Characterization, Config, Formula, Setting, Toggle};
pub use constraints::Constraints;
pub use decl::{Category, Decl, Kind, Storage};
pub use diagnostic::{Cause, Diagnostic, Mistake, Place, Severity};
pub use encoding::Encoding;
pub use eval::{Op, Term};
pub use expr::{BinaryOp, Expr, ExprKind, Referent, UnaryOp, identifiers, plain_c};
pub use ids::{CharId, ToggleId};
pub use inherit::Origin;
pub use names::{feature_names, is_identifier, rust_name};
pub use outcome::{Entry, Outcome};
pub use resolved::Resolved;
pub use shape::Shape;
pub use source::{SourceFile, Sources};
pub use suggest::{did_you_mean, near_miss};
pub use value::{PointerWidth, Type, Value};
pub use word::Word;
