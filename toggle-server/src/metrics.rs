//! What `/metrics` reports.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

pub struct Metrics {
    registry: Registry,
    pub requests: Family<[(&'static str, u16); 1], Counter>,
    pub seconds: Histogram,
    pub connections: Gauge,
    pub shed_connections: Counter,
    pub commits: Counter,
    pub dropped_check_ins: Counter,
    pub stranded: Gauge,
    pub database_up: Gauge,
    pub yaml_behind: Gauge,
}

impl Default for Metrics {
    fn default() -> Self {
        fn add<M: prometheus_client::registry::Metric + Clone>(
            to: &mut Registry,
            name: &str,
            help: &str,
            metric: M,
        ) -> M {
            to.register(name, help, metric.clone());
            metric
        }
        let mut all = Registry::with_prefix("toggle");
        let metrics = Self {
            requests: add(&mut all, "requests", "Requests, by status", Family::default()),
            seconds: add(
                &mut all,
                "request_seconds",
                "Time to a reply",
                Histogram::new(exponential_buckets(0.0001, 4.0, 9)),
            ),
            connections: add(&mut all, "connections", "Open connections", Gauge::default()),
            shed_connections: add(
                &mut all,
                "shed_connections",
                "Connections closed at the cap",
                Counter::default(),
            ),
            commits: add(
                &mut all,
                "commits",
                "Changes that this server committed",
                Counter::default(),
            ),
            dropped_check_ins: add(
                &mut all,
                "dropped_check_ins",
                "Check-ins with no room to wait",
                Counter::default(),
            ),
            stranded: add(
                &mut all,
                "stranded_settings",
                "Settings that the YAML has no place for",
                Gauge::default(),
            ),
            database_up: add(
                &mut all,
                "database_up",
                "Whether the database works",
                Gauge::default(),
            ),
            yaml_behind: add(
                &mut all,
                "yaml_behind",
                "Whether another server has other YAML in service",
                Gauge::default(),
            ),
            registry: all,
        };
        metrics.database_up.set(1);
        metrics
    }
}

impl Metrics {
    pub fn text(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }
}
