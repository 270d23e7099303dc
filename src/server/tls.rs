//! The certificate that the server shows.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::{self, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{self, ServerConfig, crypto};

#[derive(Debug, thiserror::Error)]
pub enum TlsError {
    #[error("{}: no {wanted} in PEM format can be read: {cause}", path.display())]
    Unreadable { path: PathBuf, wanted: &'static str, cause: pem::Error },
    #[error("{} and {}: this certificate and key cannot be used together: {cause}", certificate.display(), key.display())]
    Unusable { certificate: PathBuf, key: PathBuf, cause: rustls::Error },
}

/// The first file has the server's certificate, and after it those that lead to a root.
pub fn acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor, TlsError> {
    let unreadable = |path: &Path, wanted, cause| TlsError::Unreadable { path: path.to_owned(), wanted, cause };
    let chain = read_chain(certificate).map_err(|cause| unreadable(certificate, "certificate", cause))?;
    let private = PrivateKeyDer::from_pem_file(key).map_err(|cause| unreadable(key, "private key", cause))?;

    let unusable = |cause| TlsError::Unusable { certificate: certificate.to_owned(), key: key.to_owned(), cause };
    let builder = ServerConfig::builder_with_provider(Arc::new(crypto::aws_lc_rs::default_provider()));
    let builder = builder.with_safe_default_protocol_versions().map_err(unusable)?;
    let config = builder.with_no_client_auth().with_single_cert(chain, private).map_err(unusable)?;
    Ok(Arc::new(config).into())
}

fn read_chain(path: &Path) -> Result<Vec<CertificateDer<'static>>, pem::Error> {
    let chain: Vec<_> = CertificateDer::pem_file_iter(path)?.collect::<Result<_, _>>()?;
    if chain.is_empty() {
        return Err(pem::Error::NoItemsFound);
    }
    Ok(chain)
}
