//! What `sslmode` and `sslrootcert` ask of a connection to PostgreSQL.

use std::path::PathBuf;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::store::conninfo::ConnInfo;
use crate::store::error::{Error, Result};

pub(super) struct Tls {
    pub(super) mode: SslMode,
    pub(super) connector: MakeRustlsConnect,
}

impl Tls {
    pub(super) fn new(info: &ConnInfo) -> Result<Self> {
        let (named, home) = (info.get("sslrootcert"), std::env::home_dir());
        let usual = home.map(|home| home.join(".postgresql/root.crt")).filter(|it| it.exists());
        let file = named.map_or(usual, |it| (it != "system").then(|| it.into()));
        let usual_mode = if named == Some("system") { "verify-full" } else { "prefer" };
        let (mode, verifies, checks_name) = match (info.get("sslmode").unwrap_or(usual_mode), &file)
        {
            ("disable", _) => (SslMode::Disable, false, false),
            ("prefer", None) if named.is_none() => (SslMode::Prefer, false, false),
            ("prefer", Some(_)) => (SslMode::Prefer, true, false),
            ("require" | "verify-ca", Some(_)) => (SslMode::Require, true, false),
            // A public authority signs for anyone, so its word counts only with the name. libpq's
            // `require` would check nothing here.
            ("require" | "verify-ca" | "verify-full", _) => (SslMode::Require, true, true),
            ("prefer", None) => {
                return Err(Error("`sslrootcert=system` needs `sslmode=verify-full`".to_owned()));
            }
            _ => {
                let modes = "disable, prefer, require, verify-ca or verify-full";
                return Err(Error(format!("`sslmode` must be {modes}")));
            }
        };
        let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
        let verifier = Verifier {
            roots: verifies.then(|| roots(file)).transpose()?,
            checks_name,
            algorithms: provider.signature_verification_algorithms,
        };
        let config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier))
            .with_no_client_auth();
        Ok(Self { mode, connector: MakeRustlsConnect::new(config) })
    }
}

/// With no file, those of the system.
fn roots(file: Option<PathBuf>) -> Result<RootCertStore> {
    let certificates = match &file {
        Some(file) => CertificateDer::pem_file_iter(file)
            .and_then(Iterator::collect)
            .map_err(|why| Error(format!("cannot read `{}`: {why}", file.display())))?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    match roots.add_parsable_certificates(certificates) {
        (0, _) => Err(Error("there is no root certificate; name one in `sslrootcert`".to_owned())),
        _ => Ok(roots),
    }
}

/// rustls's own checks, each of which an `sslmode` may do without.
#[derive(Debug)]
struct Verifier {
    roots: Option<RootCertStore>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

type Verdict<T> = std::result::Result<T, rustls::Error>;

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Verdict<ServerCertVerified> {
        if let Some(roots) = &self.roots {
            let (parsed, algorithms) =
                (ParsedCertificate::try_from(certificate)?, self.algorithms.all);
            verify_server_cert_signed_by_trust_anchor(&parsed, roots, chain, now, algorithms)?;
            if self.checks_name {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Verdict<HandshakeSignatureValid> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
