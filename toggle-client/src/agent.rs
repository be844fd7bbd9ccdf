//! The way to the server: through which proxy, and trusting whom.

use std::net::IpAddr;
use std::time::Duration;

use ureq::http::Uri;
use ureq::{Agent, Proxy};

use crate::Error;
use crate::settings::Settings;

const TIMEOUT: Duration = Duration::from_secs(10);

#[cfg_attr(not(feature = "tls"), expect(unused_variables))]
pub(crate) fn new(settings: &Settings, uri: &Uri) -> Result<Agent, Error> {
    let is_exempt = Proxy::try_from_env().is_some_and(|any| any.is_no_proxy(uri));
    let proxy = proxy(uri, &|name| std::env::var(name).ok()).filter(|_| !is_exempt);
    let config = Agent::config_builder()
        .timeout_global(Some(TIMEOUT))
        .http_status_as_error(false)
        .proxy(proxy.and_then(|proxy| Proxy::new(&proxy).ok()));
    #[cfg(feature = "tls")]
    let config = match &settings.roots {
        Some(pem) => config.tls_config(trusting(pem)?),
        None => config,
    };
    Ok(config.build().into())
}

/// The proxy for the URL's own scheme, as curl chooses it. This machine needs none.
fn proxy(uri: &Uri, variable: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    let host = uri.host()?.trim_matches(['[', ']']);
    if host.eq_ignore_ascii_case("localhost")
        || host.parse().is_ok_and(|it: IpAddr| it.is_loopback())
    {
        return None;
    }
    let names = [uri.scheme_str()?, "all"].map(|scheme| format!("{scheme}_proxy"));
    names
        .iter()
        .flat_map(|name| [name.clone(), name.to_ascii_uppercase()])
        .find_map(|name| variable(&name).filter(|variable| !variable.is_empty()))
}

#[cfg(feature = "tls")]
fn trusting(pem: &[u8]) -> Result<ureq::tls::TlsConfig, Error> {
    use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
    let mut roots = Vec::new();
    for item in parse_pem(pem) {
        if let PemItem::Certificate(it) =
            item.map_err(|why| Error(format!("the certificates are not PEM: {why}")))?
        {
            roots.push(it);
        }
    }
    if roots.is_empty() {
        return Err(Error("the PEM text has no certificate".to_owned()));
    }
    Ok(TlsConfig::builder().root_certs(RootCerts::new_with_certs(&roots)).build())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_proxy_serves_only_its_own_scheme_and_other_machines() {
        for (url, name, is_used) in [
            ("http://toggles.test", "HTTPS_PROXY", false),
            ("http://toggles.test", "http_proxy", true),
            ("https://toggles.test", "HTTPS_PROXY", true),
            ("https://toggles.test", "ALL_PROXY", true),
            ("http://127.0.0.1:8080", "HTTP_PROXY", false),
            ("https://[::1]", "ALL_PROXY", false),
        ] {
            let found = super::proxy(&url.parse().unwrap(), &|asked| {
                (asked == name).then(|| "p".to_owned())
            });
            assert_eq!(found.is_some(), is_used, "{url} {name}");
        }
    }
}
