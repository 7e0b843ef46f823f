//! Whom a client trusts, and who a server says it is.

use std::cell::RefCell;
use std::sync::Arc;
use std::{fs, io};

use axol_rt::Error;
use rustls::crypto::{CryptoProvider, ring};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{CertificateError, ClientConfig, RootCertStore, ServerConfig};

use super::step::failure;

/// How many sets of authorities stay loaded.
const KEPT: usize = 8;

/// The PEM text of some authorities, or `None` for the system's.
type Authorities = Option<Vec<u8>>;

thread_local! {
    static CLIENTS: RefCell<Vec<(Authorities, Arc<ClientConfig>)>> = const { RefCell::new(Vec::new()) };
}

#[allow(deprecated, reason = "it lacks only post-quantum key exchange")]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

/// Trusts the authorities in `ca` alone, or without it the system's.
pub(super) fn client(ca: Option<&str>) -> Result<Arc<ClientConfig>, Error> {
    let pem = ca.map(|ca| read_pem("ca", ca)).transpose()?;
    let known = CLIENTS.with_borrow(|all| Some(all.iter().find(|it| it.0 == pem)?.1.clone()));
    if let Some(config) = known {
        return Ok(config);
    }
    let roots = match &pem {
        Some(pem) => given_roots(pem)?,
        None => system_roots(),
    };
    let builder = ClientConfig::builder_with_provider(provider());
    let builder = (builder.with_safe_default_protocol_versions()).map_err(Error::value_error)?;
    let config = Arc::new(builder.with_root_certificates(roots).with_no_client_auth());
    CLIENTS.with_borrow_mut(|all| {
        all.truncate(KEPT - 1);
        all.insert(0, (pem, config.clone()));
    });
    Ok(config)
}

fn given_roots(pem: &[u8]) -> Result<RootCertStore, Error> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates("ca", pem)?);
    match roots.is_empty() {
        true => Err(lacks("ca", "CERTIFICATE")),
        false => Ok(roots),
    }
}

/// A bare container has none, and gets Mozilla's.
fn system_roots() -> RootCertStore {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    if roots.is_empty() {
        roots.extend(webpki_roots::TLS_SERVER_ROOTS.iter().cloned());
    }
    roots
}

/// `None` without a certificate. The key may lie in the same file.
pub(super) fn server(
    cert: Option<&str>,
    key: Option<&str>,
) -> Result<Option<Arc<ServerConfig>>, Error> {
    let cert = match (cert, key) {
        (None, None) => return Ok(None),
        (None, Some(_)) => return Err(Error::type_error("`key` needs a `cert` to go with it")),
        (Some(cert), _) => cert,
    };
    let chain = certificates("cert", &read_pem("cert", cert)?)?;
    let key = PrivateKeyDer::from_pem_slice(&read_pem("key", key.unwrap_or(cert))?)
        .map_err(|_| lacks("key", "PRIVATE KEY"))?;
    let config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
        .map_err(|why| Error::value_error(format!("cannot use this `cert` and `key`: {why}")))?;
    Ok(Some(Arc::new(config)))
}

/// An option is PEM text, or the path of a file of it.
fn read_pem(option: &str, given: &str) -> Result<Vec<u8>, Error> {
    if given.contains("-----BEGIN") || given.contains('\n') {
        return Ok(given.into());
    }
    let failed = |cause| failure(format!("read the `{option}` file {given:?}"), &cause);
    fs::read(given).map_err(failed)
}

fn certificates(option: &str, pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, Error> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem).collect();
    (found.ok().filter(|found| !found.is_empty())).ok_or_else(|| lacks(option, "CERTIFICATE"))
}

fn lacks(option: &str, label: &str) -> Error {
    Error::value_error(format!(
        "`{option}` holds no sound block that starts with -----BEGIN {label}-----: it takes PEM text, or the path of a PEM file"
    ))
}

/// Says what went wrong in a session, with the mend for the usual causes.
pub(super) fn explain(fault: rustls::Error) -> io::Error {
    let why = match fault {
        rustls::Error::InvalidCertificate(CertificateError::UnknownIssuer) => {
            "its certificate is not from a trusted authority; to trust one, give `ca=`".into()
        }
        rustls::Error::InvalidCertificate(why) => format!("its certificate is refused: {why}"),
        rustls::Error::InvalidMessage(_) => format!("it does not speak TLS ({fault})"),
        fault => fault.to_string(),
    };
    io::Error::other(why)
}
