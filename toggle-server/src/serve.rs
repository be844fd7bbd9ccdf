//! Starts the server, and runs it until it is told to stop.

use std::error::Error;
use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;

use crate::arguments::Serving;
use crate::domain::{self, Catalog};
use crate::service::{Options, Service};
use crate::signing::Key;
use crate::store::{Database, Location};
use crate::{http, secret};

const TOKEN_VARIABLE: &str = "TOGGLE_SERVER_TOKEN";

pub async fn run(location: Location, arguments: Serving) -> Result<(), Box<dyn Error>> {
    let catalog = arguments.dir.as_deref().map(Catalog::read).transpose()?;
    let read_key = |path: &std::path::PathBuf| {
        Key::read(path).map_err(|why| format!("cannot read `{}`: {why}", path.display()))
    };
    let keys: Vec<Key> = arguments.signing_key.iter().map(read_key).collect::<Result<_, _>>()?;
    let listener = TcpListener::bind(&arguments.listen)
        .await
        .map_err(|error| format!("cannot listen on {}: {error}", arguments.listen))?;
    let limits =
        http::Limits::new(arguments.max_connections, Duration::from_secs(arguments.timeout.into()));
    let Serving { dir, stoglr_env, stoglr_limit, max_units, unit_days, .. } = arguments;
    let options = Options {
        dir,
        stoglr_env,
        stoglr_limit,
        max_units: max_units.into(),
        unit_days: unit_days.into(),
    };
    let service = tokio::task::spawn_blocking(move || {
        let database =
            Database::open(&location).map_err(|why| format!("cannot use `{location}`: {why}"))?;
        let service = Service::new(options, database);
        service
            .start(catalog, domain::SYSTEM)
            .map(|()| Arc::new(service))
            .map_err(|why| why.to_string())
    });
    let service = service.await??;
    set_admin_token(&service).await?;

    let (stop, reloads) = (stop_signal()?, reload_on_hangup(&service)?);
    keys.iter().for_each(|key| tracing::info!("signing with the key {}", key.public));
    tracing::info!("listening on http://{}", listener.local_addr()?);
    tokio::select! {
        () = http::serve(listener, service.clone(), keys, limits, stop) => {}
        () = reloads => {}
        _ = service.keep_in_step() => {}
        _ = service.keep_house() => {}
    }
    service.flush().await?;
    tracing::info!("stopped");
    Ok(())
}

async fn set_admin_token(service: &Arc<Service>) -> Result<(), Box<dyn Error>> {
    let given = std::env::var(TOKEN_VARIABLE).ok().map(|token| token.trim().to_owned());
    let token = match given.filter(|token| !token.is_empty()) {
        Some(token) if !token.bytes().all(|byte| byte.is_ascii_graphic()) => {
            return Err(format!("{TOKEN_VARIABLE} must be ASCII, without spaces").into());
        }
        Some(token) if token.len() < 16 => {
            tracing::warn!("{TOKEN_VARIABLE} is short enough to guess");
            token
        }
        Some(token) => token,
        None => {
            let first = service.change(domain::SYSTEM, |plan| {
                // Another server may have been first.
                if !plan.fleet.people.is_empty() {
                    return Ok(());
                }
                // Before it is stored: a token that nobody saw would lock everyone out.
                let token = secret::generate();
                let shown =
                    writeln!(std::io::stdout(), "admin token, shown only this once: {token}");
                shown.map_err(|why| {
                    domain::Refusal::Invalid(format!("cannot show the token: {why}"))
                })?;
                plan.set_admin_token(&token)
            });
            return Ok(first.await?);
        }
    };
    Ok(service.change(domain::SYSTEM, move |plan| plan.set_admin_token(&token)).await?)
}

/// Never ends. SIGHUP is caught from this call on.
fn reload_on_hangup(service: &Arc<Service>) -> std::io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let mut hangups = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::hangup())?;
    Ok(async move {
        #[cfg(unix)]
        while hangups.recv().await.is_some() {
            match service.reload(domain::SYSTEM).await {
                Ok(()) => tracing::info!("read the YAML again"),
                Err(why) => tracing::error!("the old YAML stays in service: {why}"),
            }
        }
        std::future::pending().await
    })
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
