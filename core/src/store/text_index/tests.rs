//! The index across an upgrade and a restore.

use muster_model::Timestamp;
use muster_model::ids::ProjectId;

use super::{TextKind, TextSearch, Within, fold_backlog};
use crate::store::MIGRATIONS;
use crate::store::backup::{Backup, write_backup};
use crate::store::testing::TestDatabase;

async fn found(db: &TestDatabase, kind: TextKind, within: Within, part: &str) -> Vec<String> {
    let project = ProjectId::from("prj_1".to_owned());
    let search = TextSearch { kind, within, projects: &[&project], parts: &[part.to_owned()] };
    search.recent_matches(&mut db.read().await).await.unwrap().into_iter().map(|found| found.source_id).collect()
}

async fn expect_to_find_everything(db: &TestDatabase) {
    let mut tx = db.begin().await.unwrap();
    assert!(!fold_backlog(&mut tx).await.unwrap());
    db.commit(tx).await.unwrap();
    assert_eq!(found(db, TextKind::Task, Within::Title, "fence").await, ["t"]);
    assert_eq!(found(db, TextKind::Comment, Within::Whole, "green").await, ["c2", "c1"]);
    assert_eq!(found(db, TextKind::Goal, Within::Title, "ete").await, ["g"]);
    assert_eq!(found(db, TextKind::Goal, Within::Whole, "green").await, ["g"]);
    assert_eq!(found(db, TextKind::Knowledge, Within::Title, "brush").await, ["prj_1 tools"]);
    assert!(found(db, TextKind::Knowledge, Within::Title, "wash").await.is_empty());
}

#[tokio::test]
async fn what_was_written_before_an_upgrade_is_found_after_it_and_in_a_restored_backup() {
    let mut db = TestDatabase::with_a_task().await;
    db.run(
        "INSERT INTO projects (id, workspace_id, slug, name, folded_name, access, is_public, join_mode, cta_enabled,
                               human_approval, created_at, summary, description)
         VALUES ('prj_1', 'w', 'shed', 'Shed', 'shed', 'workspace', FALSE, 'closed', FALSE, FALSE, 1, '', '');
         UPDATE tasks SET project_id = 'prj_1';
         INSERT INTO goals (id, project_id, title, created_at, description) VALUES ('g', 'prj_1', 'ÉTÉ', 1, 'All green');
         INSERT INTO knowledge (project_id, key, title, tags, is_public, version, updated_by, updated_at, search_text, content)
         VALUES ('prj_1', 'tools', 'Brushes', '', FALSE, 1, 'm', 1, 'tools\nbrushes\n\nwash them', 'Wash them')",
    )
    .await;
    db.migrate(MIGRATIONS).await.unwrap();
    expect_to_find_everything(&db).await;

    for copy in [TestDatabase::sqlite().await, TestDatabase::empty().await] {
        let (file, snapshot) = (tempfile::tempfile().unwrap(), db.snapshot().await.unwrap());
        write_backup(snapshot, None, "key".into(), Timestamp::default(), &file, &mut |_, _, _| {}).await.unwrap();
        Backup::check(file).unwrap().restore(&copy.location, &mut |_, _, _| {}, || Ok(())).await.unwrap();
        expect_to_find_everything(&copy).await;
        db = copy;
    }
}
