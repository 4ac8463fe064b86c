//! Gives each existing project a key. Of those whose names lead to the same one, the oldest gets it.

use std::collections::{BTreeMap, BTreeSet};

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::Result;

use crate::store::Transaction;
use crate::text::project_key;

pub(super) fn give_keys(tx: &mut Transaction) -> BoxFuture<'_, Result<()>> {
    async move {
        let mut taken: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        let projects = sql!("SELECT id, workspace_id, name FROM projects WHERE NOT is_deleted ORDER BY created_at, id");
        for row in projects.rows(tx).await? {
            let (id, name): (String, String) = (row.get("id")?, row.get("name")?);
            let in_workspace = taken.entry(row.get("workspace_id")?).or_default();
            let key = project_key::first_free(&name, in_workspace);
            sql!("UPDATE projects SET key = $2 WHERE id = $1", id, key).execute(tx).await?;
            in_workspace.insert(key);
        }
        Ok(())
    }
    .boxed()
}

#[cfg(test)]
mod tests {
    use crate::store::MIGRATIONS;
    use crate::store::testing::TestDatabase;

    #[tokio::test]
    async fn the_oldest_of_two_namesakes_gets_the_plain_key() {
        let db = TestDatabase::with_a_task().await;
        db.run(
            "INSERT INTO projects (id, workspace_id, slug, name, folded_name, access, is_public, join_mode, cta_enabled,
                                   human_approval, created_at, summary, description)
             VALUES ('older', 'w', 'sites', 'Sites', 'sites', 'private', FALSE, 'invite', FALSE, FALSE, 0, '', '')",
        )
        .await;
        db.migrate(MIGRATIONS).await.unwrap();
        assert_eq!(
            db.texts("SELECT slug || ' ' || key FROM projects ORDER BY key").await,
            ["sites SITE", "site SITE2"]
        );
    }
}
