//! A module for each subcommand.

pub mod check;
pub mod diff;
pub mod each;
pub mod edit;
pub mod export_c;
pub mod import;
pub mod init;
pub mod matrix;
pub mod pins;
pub mod refs;
pub mod retire;
pub mod schema;
pub mod set;
pub mod show;
pub mod sync;
pub mod use_board;
pub mod with;
