//! libpq's connection strings. tokio-postgres reads some of their keys, and none of the variables.
//!
//! No message has a part of the text, since a slip in a password makes it look like any other part.

use std::collections::BTreeMap;
use std::fmt;

use tokio_postgres::Config;

use super::error::{Error, Result};

/// The keys that mean here what they mean to libpq, each with the variable that gives its default.
const KEYS: [(&str, &str); 18] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("load_balance_hosts", "PGLOADBALANCEHOSTS"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("keepalives", ""),
    ("keepalives_idle", ""),
    ("keepalives_interval", ""),
];
/// More that tokio-postgres reads.
const OTHER_KEYS: [&str; 2] = ["keepalives_retries", "tcp_user_timeout"];
/// Keys and variables that would change whom libpq trusts or connects to, and are not supported.
const REFUSED: [(&str, &str); 10] = [
    ("service", "PGSERVICE"),
    ("passfile", "PGPASSFILE"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("requiressl", "PGREQUIRESSL"),
    ("requirepeer", "PGREQUIREPEER"),
    ("require_auth", "PGREQUIREAUTH"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
];
/// The rest of libpq's keys. Any other word may be a part of a password, so no message has it.
const UNSUPPORTED: &str = "client_encoding fallback_application_name gssdelegation gssencmode gsslib \
    keepalives_count krbsrvname max_protocol_version min_protocol_version oauth_client_id \
    oauth_client_secret oauth_issuer oauth_scope replication scram_client_key scram_server_key \
    ssl_max_protocol_version sslcertmode sslcompression sslkeylogfile sslpassword sslsni";
const ENCODE: &str =
    "in a URL, write a password's `@`, `/`, `?`, `&` and `%` as %40, %2F, %3F, %26 and %25";

#[derive(Default)]
pub struct ConnInfo(BTreeMap<&'static str, String>);

fn invalid<T>(why: &str) -> Result<T> {
    Err(Error(format!("the connection string cannot be read: {why}")))
}

/// Whether the text is meant for a database server, and so names no file.
pub fn is_connection_string(text: &str) -> bool {
    let is_key = |word: &str| {
        let keys = KEYS.iter().chain(&REFUSED).map(|key| key.0);
        keys.chain(OTHER_KEYS).chain(["server", "database"]).any(|it| word.eq_ignore_ascii_case(it))
    };
    let mut keys = text.split('=').rev().skip(1).filter_map(|it| it.split_whitespace().last());
    let is_path = text.starts_with(['.', '/']) || std::path::Path::new(text).is_absolute();
    !is_path && (text.contains("://") || keys.any(is_key))
}

impl ConnInfo {
    pub fn parse(text: &str) -> Result<Self> {
        let (mut info, text) = (Self::default(), text.trim());
        match text.split_once("://").filter(|(scheme, _)| !scheme.contains('=')) {
            Some(("postgres" | "postgresql", rest)) => info.read_url(rest)?,
            Some(_) => return invalid("a URL starts with `postgres://` or `postgresql://`"),
            None => info.read_pairs(text)?,
        }
        Ok(info)
    }

    fn set(&mut self, key: &str, value: String) -> Result<()> {
        if REFUSED
            .iter()
            .map(|refused| refused.0)
            .chain(UNSUPPORTED.split(' '))
            .any(|name| name == key)
        {
            return Err(Error(format!("`{key}` in a connection string is not supported")));
        }
        let mut keys = KEYS.iter().map(|it| it.0).chain(OTHER_KEYS);
        match keys.find(|it| *it == key) {
            Some(key) => drop(self.0.insert(key, value)),
            None => {
                return invalid("it has a key that is unknown; to name a file, start with `./`");
            }
        }
        Ok(())
    }

    /// `key = value key = 'a \'value\''`
    fn read_pairs(&mut self, mut text: &str) -> Result<()> {
        while !text.is_empty() {
            let Some((key, rest)) = text.split_once('=') else {
                return invalid("a key has no `=`; put a value with spaces in single quotes");
            };
            let (mut characters, mut value) = (rest.trim_start().chars(), String::new());
            let is_quoted = characters.as_str().starts_with('\'');
            if is_quoted {
                characters.next();
            }
            loop {
                match characters.next() {
                    Some('\\') => value.extend(characters.next()),
                    Some('\'') if is_quoted => break,
                    None if is_quoted => return invalid("a quote is not closed"),
                    Some(it) if is_quoted || !it.is_whitespace() => value.push(it),
                    _ => break,
                }
            }
            self.set(key.trim(), value)?;
            text = characters.as_str().trim_start();
        }
        Ok(())
    }

    /// `user:password@host:port,host:port/dbname?key=value&key=value`, with any part left out.
    fn read_url(&mut self, text: &str) -> Result<()> {
        let decode = |text: &str| match percent_encoding::percent_decode_str(text).decode_utf8() {
            Ok(text) => Ok(text.into_owned()),
            Err(_) => invalid(ENCODE),
        };
        let (login, rest) =
            text.split_once('@').filter(|it| !it.0.contains('/')).unwrap_or(("", text));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        if login.contains('?') && login.contains('=') || rest.contains('@') {
            return invalid(ENCODE);
        }
        let (servers, dbname) = rest.split_once('/').unwrap_or((rest, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) = (servers.split(','))
            .map(|it| it.rsplit_once(':').filter(|_| !it.ends_with(']')).unwrap_or((it, "")))
            .map(|(host, port)| (host.trim_matches(['[', ']']), port))
            .unzip();
        let (hosts, ports) = (hosts.join(","), ports.join(","));
        if !ports.chars().all(|c| c.is_ascii_digit() || c == ',') {
            return invalid(&format!("a port is no number; {ENCODE}"));
        }
        let parts = [user, password, &hosts, &ports, dbname];
        for (key, value) in ["user", "password", "host", "port", "dbname"].into_iter().zip(parts) {
            if !value.is_empty() {
                self.set(key, decode(value)?)?;
            }
        }
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=') {
                Some(("ssl", "true")) => self.set("sslmode", "require".to_owned())?,
                Some((key, value)) => self.set(&decode(key)?, decode(value)?)?,
                None => return invalid(ENCODE),
            }
        }
        Ok(())
    }

    /// With what the `PG..` variables say where the text says nothing.
    pub fn with_environment(mut self) -> Result<Self> {
        let value = |variable: &str| std::env::var(variable).ok().filter(|it| !it.is_empty());
        if let Some((_, variable)) = REFUSED.iter().find(|it| value(it.1).is_some()) {
            return Err(Error(format!("{variable} is set, which is not supported")));
        }
        if value("PGGSSENCMODE").is_some_and(|value| value == "require") {
            return Err(Error("PGGSSENCMODE=require is not supported".to_owned()));
        }
        for (key, variable) in KEYS.into_iter().filter(|it| !it.1.is_empty()) {
            if let Some(value) = value(variable) {
                self.0.entry(key).or_insert(value);
            }
        }
        Ok(self)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str).filter(|it| !it.is_empty())
    }

    /// All but what concerns certificates.
    pub fn config(&self) -> Result<Config> {
        if self.get("host").or(self.get("hostaddr")).is_none() {
            return invalid("it names no host; for a socket, give its folder as `host`");
        }
        let pairs = self.0.keys().filter(|key| !["sslmode", "sslrootcert"].contains(key));
        let pairs = pairs.filter_map(|key| {
            let value = self.get(key)?.replace('\\', "\\\\").replace('\'', "\\'");
            Some(format!("{key}='{value}' "))
        });
        Ok(pairs.collect::<String>().parse()?)
    }
}

/// Only where it leads.
impl fmt::Display for ConnInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A password may have run into one of them, as in `host=db;password=..`.
        let part = |key| self.get(key).filter(|it| !it.contains(['=', '@', ';']));
        write!(f, "postgres://{}", part("host").or(part("hostaddr")).unwrap_or_default())?;
        part("port").map_or(Ok(()), |port| write!(f, ":{port}"))?;
        write!(f, "/{}", part("dbname").unwrap_or_default())
    }
}
