//! A module for each subcommand.

pub mod check;
pub mod each;
pub mod editor;
pub mod export_c;
pub mod init;
pub mod matrix;
pub mod refs;
pub mod retire;
pub mod show;
pub mod sync;
pub mod with;
