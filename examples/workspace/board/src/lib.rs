//! The toggles of the whole workspace.

#![no_std]

toggle_rt::toggles!("yaml/");
