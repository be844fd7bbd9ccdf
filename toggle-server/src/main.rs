//! Switches the toggles of a fleet of devices and of the services behind it.

#![forbid(unsafe_code)]

mod arguments;
mod domain;
mod http;
mod metrics;
mod secret;
mod serve;
mod service;
mod signing;
mod store;

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use clap::Parser;
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use arguments::{Arguments, Command};
use store::Location;

#[tokio::main]
async fn main() -> ExitCode {
    let Arguments { db, serving, command } = Arguments::parse();
    let levels = std::env::var("RUST_LOG").ok().and_then(|it| it.parse::<Targets>().ok());
    let log = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
    let log = log.with_ansi(std::io::stderr().is_terminal()).log_internal_errors(false);
    tracing_subscriber::registry()
        .with(log)
        .with(levels.unwrap_or(Targets::new().with_default(LevelFilter::INFO)))
        .init();
    let result = match command {
        None => serve::run(db, serving).await.map_err(|why| why.to_string()),
        Some(command) => {
            tokio::task::block_in_place(|| run(command, &db)).map_err(|why| why.to_string())
        }
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(why) => {
            let _ = writeln!(std::io::stderr(), "error: {why}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command, db: &Location) -> store::Result<()> {
    let report = match command {
        Command::Backup { file } => {
            store::back_up(db, &file).map(|()| format!("wrote {}", file.display()))?
        }
        Command::Restore { file } => {
            let restored = store::restore(&file, db)?;
            let aside = restored.aside.map(|old| format!("; what it held is in {old}"));
            let revived = match restored.revived {
                Some(all) => {
                    all.iter().map(|it| format!("\nwarning: this brings back {it}")).collect()
                }
                None => {
                    "\nwarning: there was no database to compare with, so every person and token \
                    in the backup is valid, also if it was revoked later, and any newer token is not"
                        .to_owned()
                }
            };
            let lost = restored
                .locked_out
                .iter()
                .map(|token| format!("\nwarning: this locks out {token}"));
            format!(
                "restored {db}{}{revived}{}",
                aside.unwrap_or_default(),
                lost.collect::<String>()
            )
        }
        Command::Copy { to } => store::copy(db, &to).map(|()| format!("copied {db} to {to}"))?,
        Command::Keygen { file } => {
            let key = signing::Key::create(&file)
                .map_err(|why| store::Error(format!("cannot write `{}`: {why}", file.display())))?;
            format!(
                "// The public key {}.\nconst SERVER_KEY: [u8; 32] = {};",
                key.public,
                key.in_rust()
            )
        }
    };
    Ok(writeln!(std::io::stdout(), "{report}")?)
}
