//! Accepts connections, and keeps slow or idle ones from using up the server.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use axum::body::{Body, Bytes};
use axum::http::{HeaderValue, Request, StatusCode, header};
use axum::response::{IntoResponse, Response};
use http_body_util::BodyExt;
use hyper::body::{Body as _, Incoming};
use hyper_util::rt::{TokioIo, TokioTimer};
use parking_lot::Mutex;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Notify, watch};

use super::input::header;
use super::reply::Error;
use crate::service::Service;

const BODY_BYTES: usize = 128 * 1024;
/// Descriptors that are kept for the database, the YAML and the like.
const RESERVED: u64 = 32;
/// How long requests in progress may take after SIGTERM.
const GRACE: Duration = Duration::from_secs(5);
const BUSY: u64 = u64::MAX;

#[derive(Clone, Copy)]
pub struct Limits {
    connections: usize,
    timeout: Duration,
}

impl Limits {
    pub fn new(wanted: u32, timeout: Duration) -> Self {
        let needed = u64::from(wanted) + RESERVED;
        let allowed = rlimit::increase_nofile_limit(needed).unwrap_or(needed).min(needed);
        let connections = allowed.saturating_sub(RESERVED).max(1) as usize;
        if allowed < needed {
            tracing::warn!(
                "the system's limit on open files allows only {connections} connections"
            );
        }
        Self { connections, timeout }
    }
}

#[derive(Default)]
struct Connection {
    /// The tick at which it began to wait for its client, or [`BUSY`].
    waiting_since: AtomicU64,
    shed: Notify,
}

struct Pool {
    open: Mutex<HashMap<u64, Arc<Connection>>>,
    ticks: AtomicU64,
    closed: Notify,
    limits: Limits,
    service: Arc<Service>,
}

pub async fn serve<F: Future<Output = Response> + Send + 'static>(
    listener: TcpListener,
    service: Arc<Service>,
    limits: Limits,
    handle: impl Fn(Request<Body>) -> F + Clone + Send + Sync + 'static,
    stop: impl Future<Output = ()>,
) {
    let pool = Arc::new(Pool {
        open: Mutex::default(),
        ticks: AtomicU64::new(0),
        closed: Notify::new(),
        limits,
        service,
    });
    let (stopping, _) = watch::channel(());
    let mut warned: Option<Instant> = None;
    let mut warn = |message: String| {
        if warned.is_none_or(|at| at.elapsed() > Duration::from_secs(60)) {
            tracing::warn!("{message}");
            warned = Some(Instant::now());
        }
    };
    let accept = async {
        loop {
            let accepted = listener.accept().await;
            if let Err(error) = &accepted {
                warn(format!("cannot accept a connection: {error}"));
                pool.shed_one().await;
            }
            let Ok((stream, _)) = accepted else { continue };
            while pool.open.lock().len() >= limits.connections {
                warn(format!(
                    "at the cap of {} connections; closing those that wait longest",
                    limits.connections
                ));
                pool.shed_one().await;
            }
            let (id, connection) = (pool.tick(), Arc::new(Connection::default()));
            connection.waiting_since.store(id, Ordering::Relaxed);
            pool.open.lock().insert(id, connection.clone());
            tokio::spawn(pool.clone().run(
                id,
                connection,
                stream,
                handle.clone(),
                stopping.subscribe(),
            ));
        }
    };
    tokio::select! {
        () = accept => {}
        () = stop => {}
    }
    drop(listener);
    stopping.send_replace(());
    let _ = tokio::time::timeout(GRACE, stopping.closed()).await;
}

impl Pool {
    fn tick(&self) -> u64 {
        self.ticks.fetch_add(1, Ordering::Relaxed)
    }

    /// Closes the connection that has waited longest for its client, and waits a moment for that.
    async fn shed_one(&self) {
        let closed = self.closed.notified();
        let since = |it: &&Arc<Connection>| it.waiting_since.load(Ordering::Relaxed);
        if let Some(longest) =
            self.open.lock().values().min_by_key(since).filter(|it| since(it) != BUSY)
        {
            longest.shed.notify_one();
            self.service.metrics.shed_connections.inc();
        }
        let _ = tokio::time::timeout(Duration::from_millis(20), closed).await;
    }

    async fn run<F: Future<Output = Response> + Send + 'static>(
        self: Arc<Self>,
        id: u64,
        connection: Arc<Connection>,
        stream: TcpStream,
        handle: impl Fn(Request<Body>) -> F + Clone + Send + Sync + 'static,
        mut stopping: watch::Receiver<()>,
    ) {
        let _open = Open(&self, id);
        self.service.metrics.connections.inc();
        let _ = stream.set_nodelay(true);
        let mut stream = tokio_io_timeout::TimeoutStream::new(stream);
        stream.set_write_timeout(Some(self.limits.timeout));
        let answer = hyper::service::service_fn(|request: Request<Incoming>| {
            let (pool, connection, handle) = (self.clone(), connection.clone(), handle.clone());
            async move { Ok::<_, Infallible>(pool.answer(&connection, request, handle).await) }
        });
        let mut builder = hyper::server::conn::http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(self.limits.timeout);
        let mut served =
            std::pin::pin!(builder.serve_connection(TokioIo::new(Box::pin(stream)), answer));
        tokio::select! {
            _ = served.as_mut() => return,
            () = connection.shed.notified() => if connection.waiting_since.load(Ordering::Relaxed) != BUSY { return },
            _ = stopping.changed() => {}
        }
        served.as_mut().graceful_shutdown();
        let _ = served.await;
    }

    async fn answer<F: Future<Output = Response>>(
        &self,
        connection: &Connection,
        request: Request<Incoming>,
        handle: impl Fn(Request<Body>) -> F,
    ) -> Response {
        let (parts, body) = request.into_parts();
        let is_announced = header(&parts.headers, "expect").eq_ignore_ascii_case("100-continue");
        let body = read(body, is_announced, self.limits.timeout).await;
        let (start, method, uri) = (Instant::now(), parts.method.clone(), parts.uri.clone());
        connection.waiting_since.store(BUSY, Ordering::Relaxed);
        let response = match body {
            Ok(bytes) => handle(Request::from_parts(parts, bytes.into())).await,
            Err(error) => {
                ([(header::CONNECTION, HeaderValue::from_static("close"))], error).into_response()
            }
        };
        connection.waiting_since.store(self.tick(), Ordering::Relaxed);
        let (metrics, status) = (&self.service.metrics, response.status().as_u16());
        metrics.requests.get_or_create(&[("status", status)]).inc();
        metrics.seconds.observe(start.elapsed().as_secs_f64());
        tracing::debug!(%method, path = uri.path(), status);
        response
    }
}

/// Counts a connection until it is dropped, also by a panic.
struct Open<'a>(&'a Pool, u64);

impl Drop for Open<'_> {
    fn drop(&mut self) {
        self.0.open.lock().remove(&self.1);
        self.0.service.metrics.connections.dec();
        self.0.closed.notify_waiters();
    }
}

/// A body that is too large is read to its end all the same, unless the client waits to be asked
/// for it. Otherwise the reset of the connection could overtake the reply.
async fn read(mut body: Incoming, is_announced: bool, timeout: Duration) -> Result<Bytes, Error> {
    if body.is_end_stream() {
        return Ok(Bytes::new());
    }
    let (mut bytes, mut is_too_large) = (Vec::new(), body.size_hint().lower() > BODY_BYTES as u64);
    let whole = async {
        while !(is_too_large && is_announced && bytes.is_empty())
            && let Some(frame) = body.frame().await
        {
            let data = frame?.into_data().unwrap_or_default();
            is_too_large |= bytes.len() + data.len() > BODY_BYTES;
            bytes.extend(if is_too_large { &[][..] } else { &data });
        }
        Ok::<_, hyper::Error>(())
    };
    match tokio::time::timeout(timeout, whole).await {
        _ if is_too_large => Err(Error::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("a body has at most {BODY_BYTES} bytes"),
        )),
        Ok(Ok(())) => Ok(bytes.into()),
        Ok(Err(error)) => Err(Error::invalid(error.to_string())),
        Err(_) => Err(Error::new(StatusCode::REQUEST_TIMEOUT, "the body took too long")),
    }
}
