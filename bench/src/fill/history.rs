//! Rows that continue the workspace's history of access, and the sealed head after them.

use anyhow::Result;
use serde_json::Value;

use super::bulk::{cell, insert};
use super::keys::{Keys, as_signed};
use crate::installation::Store;

pub(super) struct Record {
    pub at: i64,
    pub kind: &'static str,
    pub subject: String,
    pub object: String,
    /// For a member: their folded name and their role.
    pub listed_as: Option<(String, &'static str)>,
    /// None ends the fact.
    pub value: Option<Value>,
    pub cause: Value,
}

/// `seq` is the last audit entry that the records account for.
pub(super) async fn append(store: &mut Store, workspace_id: &str, records: Vec<Record>, seq: u64) -> Result<()> {
    let mut head = async |column| store.text(&format!("SELECT CAST({column} AS TEXT) FROM access_history_heads")).await;
    let (since, schema_version) = (head("since").await?, head("schema_version").await?);
    let (mut n, mut count): (u64, u64) = (head("last_n").await?.parse()?, head("row_count").await?.parse()?);
    let (mut last_at, mut digest) = (head("last_at").await?, hex::decode(head("digest").await?)?);
    let keys = Keys::new();

    let row = |Record { at, kind, subject, object, listed_as, value, cause }| {
        (n, count, last_at) = (n + 1, count + 1, at.to_string());
        let (name, role) = listed_as.map(|(name, role)| (name, role.to_owned())).unzip();
        let (value, cause) = (value.map(|value| value.to_string()), Some(cause.to_string()));
        let (number, nullable) = (n.to_string(), [&name, &role, &value, &cause].map(|cell| as_signed(cell.as_deref())));
        let mut signed = vec![workspace_id, &number, &last_at, kind, &subject, &object];
        signed.extend(nullable.iter().map(String::as_str));
        let hmac = keys.sign("access history row", &signed);
        let hash = hex::decode(keys.sign("access history digest", &[&hmac])).unwrap_or_default();
        digest.iter_mut().zip(hash).for_each(|(byte, other)| *byte ^= other);
        [
            ("workspace_id", cell(workspace_id)),
            ("n", Some(number)),
            ("at", cell(at)),
            ("kind", cell(kind)),
            ("subject", Some(subject)),
            ("object", Some(object)),
            ("folded_name", name),
            ("role", role),
            ("value", value),
            ("cause", cause),
            ("hmac", Some(hmac)),
        ]
    };
    insert(store, "access_history", records.into_iter().map(row)).await?;
    let (numbers, digest) = (format!("{since} {n} {last_at} {seq} {schema_version} {count}"), hex::encode(digest));
    let seal = keys.sign("access history head", &[workspace_id, &numbers, &digest]);
    let update = format!(
        "UPDATE access_history_heads
         SET last_n = {n}, last_at = {last_at}, seq = {seq}, row_count = {count}, digest = '{digest}', seal = '{seal}'"
    );
    store.execute(&update).await
}
