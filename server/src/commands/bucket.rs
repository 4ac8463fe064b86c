//! The settings that keep files in an S3 bucket.

use anyhow::{Context, Result, ensure};
use clap::Args;
use muster_core::Bucket;
use url::Url;

const BUCKET: &str = "MUSTER_S3_BUCKET (--s3-bucket)";

#[derive(Args)]
pub(super) struct BucketSettings {
    /// Keep files in this S3 bucket, given as NAME or NAME/FOLDER [default: in the data folder]
    #[arg(long, env = "MUSTER_S3_BUCKET", value_name = "BUCKET")]
    s3_bucket: Option<String>,

    // These may hold secrets, so they are checked later: clap would print a value that it refuses.
    /// The address of the bucket's server [default: Amazon S3]
    #[arg(long, env = "MUSTER_S3_ENDPOINT", value_name = "URL", hide_env_values = true)]
    s3_endpoint: Option<String>,

    /// The bucket's region [default: us-east-1]
    #[arg(long, env = "MUSTER_S3_REGION", value_name = "REGION")]
    s3_region: Option<String>,

    /// The id of the key for the bucket
    #[arg(long, env = "MUSTER_S3_ACCESS_KEY_ID", value_name = "ID", hide_env_values = true)]
    s3_access_key_id: Option<String>,

    /// That key's secret
    #[arg(long, env = "MUSTER_S3_SECRET_ACCESS_KEY", value_name = "SECRET", hide_env_values = true)]
    s3_secret_access_key: Option<String>,
}

impl BucketSettings {
    pub fn bucket(&self) -> Result<Option<Bucket>> {
        let (endpoint, region) = (given(&self.s3_endpoint), given(&self.s3_region));
        let (key_id, secret) = (given(&self.s3_access_key_id), given(&self.s3_secret_access_key));
        let Some(bucket) = given(&self.s3_bucket) else {
            ensure!(
                endpoint.or(region).or(key_id).or(secret).is_none(),
                "the other MUSTER_S3_… settings need {BUCKET}; set it, or leave them all out to keep files in the data folder"
            );
            return Ok(None);
        };
        let (name, prefix) = bucket.split_once('/').unwrap_or((bucket, ""));
        ensure!(
            is_plain(name) && prefix.split_terminator('/').all(is_plain),
            "{BUCKET} takes a name such as muster-files or team/muster"
        );
        let region = region.unwrap_or("us-east-1");
        ensure!(is_plain(region), "MUSTER_S3_REGION (--s3-region) takes a name such as eu-west-1");
        let key_id = key_id.filter(|id| id.bytes().all(|byte| byte.is_ascii_graphic()));
        let (key_id, secret) = key_id.zip(secret).with_context(|| {
            format!("{BUCKET} needs a key in MUSTER_S3_ACCESS_KEY_ID and its secret in MUSTER_S3_SECRET_ACCESS_KEY")
        })?;
        Ok(Some(Bucket {
            name: name.to_owned(),
            prefix: prefix.to_owned(),
            endpoint: endpoint.map(address).transpose()?,
            region: region.to_owned(),
            access_key_id: key_id.into(),
            secret_access_key: secret.into(),
        }))
    }
}

fn given(setting: &Option<String>) -> Option<&str> {
    setting.as_deref().map(str::trim).filter(|text| !text.is_empty())
}

fn is_plain(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte))
}

fn address(text: &str) -> Result<Url> {
    let is_bare = |url: &Url| url.username().is_empty() && url.password().is_none() && url.query().is_none();
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https") && is_bare(url));
    url.context(
        "MUSTER_S3_ENDPOINT (--s3-endpoint) takes an address such as https://s3.example.com, without a key in it",
    )
}
