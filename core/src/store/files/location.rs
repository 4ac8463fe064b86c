//! Where the host has chosen to keep files.

use std::fs::DirBuilder;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::local::LocalFileSystem;
use object_store::{ClientOptions, ObjectStore, RetryConfig};
use secrecy::{ExposeSecret, SecretString};
use url::Url;

/// How long a bucket may take over one part, or leave an answer silent.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone)]
pub enum FileLocation {
    /// It is made with the first file, and only its owner may enter it.
    Folder(PathBuf),
    Bucket(Box<Bucket>),
    /// For a server that has neither a bucket nor a data folder. It takes no files.
    Nowhere,
}

/// The keys are always given, so the client never asks a cloud's metadata service for any.
#[derive(Clone)]
pub struct Bucket {
    pub name: String,
    /// The folder inside the bucket, which may be empty.
    pub prefix: String,
    /// Amazon's own, if there is none.
    pub endpoint: Option<Url>,
    pub region: String,
    pub access_key_id: SecretString,
    pub secret_access_key: SecretString,
}

pub(super) enum Backend {
    Disk(LocalFileSystem),
    Bucket(AmazonS3),
}

impl Backend {
    pub fn objects(&self) -> &dyn ObjectStore {
        match self {
            Self::Disk(disk) => disk,
            Self::Bucket(bucket) => bucket,
        }
    }
}

impl FileLocation {
    /// Asked before reading, which must not make the folder.
    pub(super) fn holds_nothing(&self) -> bool {
        match self {
            Self::Folder(folder) => folder.try_exists().is_ok_and(|is_there| !is_there),
            Self::Bucket(_) => false,
            Self::Nowhere => true,
        }
    }

    pub(super) fn prefix(&self) -> &str {
        if let Self::Bucket(bucket) = self { &bucket.prefix } else { "" }
    }

    /// This blocks, since it makes the folder or reads the system's certificates.
    pub(super) fn backend(&self) -> io::Result<Backend> {
        match self {
            Self::Folder(folder) => {
                let mut builder = DirBuilder::new();
                #[cfg(unix)]
                std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
                builder.recursive(true).create(folder)?;
                let disk = LocalFileSystem::new_with_prefix(folder).map_err(io::Error::other)?;
                Ok(Backend::Disk(disk.with_fsync(true)))
            }
            Self::Bucket(bucket) => bucket.builder().build().map(Backend::Bucket).map_err(io::Error::other),
            Self::Nowhere => {
                Err(io::Error::other("there is no place for files; set MUSTER_DATA_DIR or MUSTER_S3_BUCKET"))
            }
        }
    }
}

impl Bucket {
    fn builder(&self) -> AmazonS3Builder {
        #[allow(
            deprecated,
            reason = "the database driver uses ring, and a second TLS library would double the C to build"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let is_plain = self.endpoint.as_ref().is_some_and(|endpoint| endpoint.scheme() == "http");
        // A download lasts as long as its reader takes, so only silence is limited.
        let options = ClientOptions::new().with_timeout_disabled().with_read_timeout(PATIENCE);
        let mut builder = AmazonS3Builder::new()
            .with_client_options(options.with_allow_http(is_plain).with_no_system_certificates(is_plain))
            .with_retry(RetryConfig { max_retries: 4, retry_timeout: PATIENCE, ..Default::default() })
            // Every store can delete one object, and not every one can delete a list.
            .with_disable_bulk_delete(true)
            .with_bucket_name(&self.name)
            .with_region(&self.region)
            .with_access_key_id(self.access_key_id.expose_secret())
            .with_secret_access_key(self.secret_access_key.expose_secret());
        if let Some(endpoint) = &self.endpoint {
            builder = builder.with_endpoint(endpoint.as_str());
        }
        builder
    }
}
