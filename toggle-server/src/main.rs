//! Switches the toggles of a fleet of devices and of the services behind it.

#![forbid(unsafe_code)]

mod domain;
mod http;
mod secret;
mod service;
mod store;

use std::error::Error;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Parser;
use tokio::net::TcpListener;

use domain::{Catalog, Fleet};
use service::Service;
use store::Store;

const TOKEN_VARIABLE: &str = "TOGGLE_SERVER_TOKEN";
/// How often usage counts are saved and the steps of rollouts are logged.
const HOUSEKEEPING: Duration = Duration::from_secs(5);
/// How long requests in progress may take after SIGTERM.
const GRACE: Duration = Duration::from_secs(5);

/// Switches the toggles of a fleet of devices and of the services behind it.
#[derive(Parser)]
#[command(version)]
#[command(after_help = "TOGGLE_SERVER_TOKEN sets the token of the user `admin`. Without it, \
    the first start generates one and shows it once.")]
struct Arguments {
    /// The folder with defaults.yaml and char_ids.yaml
    #[arg(long)]
    dir: Option<PathBuf>,
    /// The SQLite database; it is created if it is missing
    #[arg(long, value_name = "FILE", default_value = "toggle-server.db")]
    db: PathBuf,
    /// The address and port to serve on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080")]
    listen: String,
    /// The environment that stoglr's clients see
    #[arg(long, value_name = "ENV", default_value = "development")]
    stoglr_env: String,
    /// How many toggles stoglr's clients may create without a login
    #[arg(long, value_name = "COUNT", default_value_t = 2000)]
    stoglr_limit: usize,
}

#[tokio::main]
async fn main() -> ExitCode {
    match run(Arguments::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            log(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}

/// Writes to standard error. A closed one does not stop the server.
fn log(line: impl std::fmt::Display) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "{line}");
}

async fn run(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let catalog = arguments.dir.as_deref().map(Catalog::read).transpose()?;
    let listener = TcpListener::bind(&arguments.listen)
        .await
        .map_err(|error| format!("cannot listen on {}: {error}", arguments.listen))?;
    let fleet = Fleet::new(catalog, &arguments.stoglr_env, arguments.stoglr_limit)?;
    let in_database = |error| format!("cannot use `{}`: {error}", arguments.db.display());
    let service = Store::open(&arguments.db).and_then(|store| Service::start(fleet, store));
    let service = Arc::new(service.map_err(in_database)?);
    set_admin_token(&service).await?;

    let stop = stop_signal()?;
    let address: SocketAddr = listener.local_addr()?;
    log(format_args!("listening on http://{address}"));
    let (stopping, stopped) = tokio::sync::oneshot::channel();
    let server = http::serve(listener, service.clone(), async move {
        stop.await;
        let _ = stopping.send(());
    });
    tokio::select! {
        result = server => result?,
        () = async { let _ = stopped.await; tokio::time::sleep(GRACE).await } => {}
        _ = keep_house(&service) => {}
    }
    service.save_usage().await?;
    log("stopped");
    Ok(())
}

async fn set_admin_token(service: &Arc<Service>) -> Result<(), Box<dyn Error>> {
    let given = std::env::var(TOKEN_VARIABLE).ok().map(|token| token.trim().to_owned());
    let token = match given.filter(|token| !token.is_empty()) {
        Some(token) if !token.bytes().all(|byte| byte.is_ascii_graphic()) => {
            return Err(format!("{TOKEN_VARIABLE} must be ASCII, without spaces").into());
        }
        Some(token) if token.len() < 16 => {
            log(format_args!("warning: {TOKEN_VARIABLE} is short enough to guess"));
            token
        }
        Some(token) => token,
        None if !service.fleet().people.is_empty() => return Ok(()),
        None => {
            let token = secret::generate();
            // Before it is stored: a token that nobody saw would lock everyone out.
            std::io::Write::write_all(
                &mut std::io::stdout(),
                format!("admin token, shown only this once: {token}\n").as_bytes(),
            )?;
            token
        }
    };
    Ok(service.change(domain::SYSTEM, move |plan| plan.set_admin_token(&token)).await?)
}

async fn keep_house(service: &Arc<Service>) -> ! {
    loop {
        let result = service.change(domain::SYSTEM, |plan| {
            plan.follow_the_clock();
            Ok(())
        });
        if let Err(error) = result.await.and(service.save_usage().await) {
            log(format_args!("error: {error}"));
        }
        tokio::time::sleep(HOUSEKEEPING).await;
    }
}

/// Ends at Ctrl-C or SIGTERM, which are caught from this call on.
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let (mut first, mut second) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?)
    };
    #[cfg(windows)]
    let (mut first, mut second) =
        (tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_close()?);
    Ok(async move {
        tokio::select! {
            _ = first.recv() => {}
            _ = second.recv() => {}
        }
    })
}
