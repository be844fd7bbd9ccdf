//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::store::Location;

/// Switches the toggles of a fleet of devices and of the services behind it.
#[derive(Parser)]
#[command(version)]
#[command(after_help = "TOGGLE_SERVER_TOKEN sets the token of the user `admin`. Without it, \
    the first start generates one and shows it once. RUST_LOG sets the level of the log.")]
pub struct Arguments {
    /// An SQLite file, which is created if it is missing, or a PostgreSQL URL or connection string
    #[arg(long, global = true, value_name = "FILE|URL", default_value = "toggle-server.db")]
    #[arg(env = "TOGGLE_SERVER_DB", hide_env_values = true)]
    pub db: Location,
    #[command(flatten)]
    pub serving: Serving,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Args)]
pub struct Serving {
    /// The folder with defaults.yaml and char_ids.yaml
    #[arg(long)]
    pub dir: Option<PathBuf>,
    /// The address and port to serve on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    pub listen: String,
    /// The environment that stoglr's clients see
    #[arg(long, value_name = "ENV", default_value = "development")]
    pub stoglr_env: String,
    /// How many toggles stoglr's clients may create without a login
    #[arg(long, value_name = "COUNT", default_value_t = 2000)]
    pub stoglr_limit: usize,
    /// A key from `keygen` to sign snapshots with; may be repeated, and the first is the usual one
    #[arg(long, value_name = "FILE")]
    pub signing_key: Vec<PathBuf>,
    /// How many units to remember; past that, the quietest are forgotten
    #[arg(long, value_name = "COUNT", default_value_t = 2_000_000)]
    pub max_units: u32,
    /// How long to remember a unit that does not call
    #[arg(long, value_name = "DAYS", default_value_t = 90)]
    pub unit_days: u16,
    /// How many connections may be open, if the system allows that many
    #[arg(long, value_name = "COUNT", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..))]
    pub max_connections: u32,
    /// How long a client may take to send a request, to take a reply, or to begin the next
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..))]
    pub timeout: u16,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the database to a new SQLite file; servers may be running
    Backup { file: PathBuf },
    /// Replace the database with a backup
    Restore { file: PathBuf },
    /// Copy the database into an empty one, such as from SQLite to PostgreSQL
    Copy {
        #[arg(value_name = "FILE|URL")]
        to: Location,
    },
    /// Write a new key for signing snapshots, and print its public half
    Keygen { file: PathBuf },
}
