//! Reads, validates and evaluates `defaults.yaml` and `char_ids.yaml`.
//!
//! This crate is an implementation detail of `toggle-rt`, `cargo-toggle` and `toggle-server`,
//! which pin its exact version. It has no stable API.
//!
//! It works in three stages, a folder each:
//!
//! 1. `read`: [`Sources::read`] does the I/O, and YAML becomes entries of text.
//! 2. `load`: [`Config::load`] checks names and syntax in every characterization. It gives a `config`,
//!    whose values are in the language of `expr`.
//! 3. `resolve`: [`Config::resolve`] computes the values of one characterization, with `eval`. They are a
//!    [`Board`], which is all that a gate needs.
//!
//! Mistakes come back as [`Diagnostic`]s beside a best-effort result; nothing here prints or panics on bad input.

#![doc(hidden)]
#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod board;
mod compat;
mod config;
mod diagnostic;
mod eval;
mod expr;
mod graph;
pub mod keys;
pub mod limits;
mod load;
mod names;
mod read;
mod resolve;
pub mod synced;

pub use board::Board;
pub use board::condition::{Condition, ParsedCondition};
pub use board::constraints::Constraints;
pub use board::outcome::Outcome;
pub use config::Config;
pub use config::declaration::{Build, CargoKey, Declaration};
pub use config::entry::{Characterization, Role, Setting};
pub use config::formula::Formula;
pub use config::inherit::Origin;
pub use diagnostic::suggest::{did_you_mean, near_miss};
pub use diagnostic::{Cause, Diagnostic, Mistake, Place, Severity};
pub use eval::{Op, Term};
pub use expr::value::{PointerWidth, Type, Value};
pub use expr::word::Word;
pub use expr::{BinaryOp, Expr, ExprKind, Referent, UnaryOp, identifiers, plain_c};
pub use names::Names;
pub use names::decl::{Category, Decl, Kind, Storage};
pub use names::ids::{CharId, EntryId, Row, ToggleId};
pub use names::spelling::{feature_names, is_feature_of, is_identifier, rust_name, variable_name};
pub use names::toggle::{RecordField, Structure, Toggle};
pub use read::disk::{Disk, LocalDisk};
pub use read::encoding::Encoding;
pub use read::source::{Side, SourceFile};
pub use read::sources::Sources;
pub use resolve::cargo_build::{
    ALIAS_VARIABLE, Arguments, BOARD_VARIABLE, CargoBuild, FEATURES_VARIABLE, Feature,
    FeatureEntry, OVERLAYS_VARIABLE,
};

pub use resolve::mix::{Mix, Mixer};

pub use resolve::pools::{PoolUse, Pools};
pub use resolve::requested::RequestedOverlays;
pub use resolve::resolved::{Resolution, Resolved};
pub use resolve::shape::Shape;
pub use resolve::sharing::{SharedVariable, Sharing};
pub use resolve::variables::Variable;
