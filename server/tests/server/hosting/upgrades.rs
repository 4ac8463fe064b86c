//! What each released version wrote must open in every later one, with every row and cell as it was.
//!
//! A folder in `tests/fixtures/` holds an SQLite database of the scene in `scene.rs`, its backup, and the secrets of its
//! invented people. It is named after the version that wrote it, and a second one of that version has `+` and a label.
//! `bin/write-fixtures` writes this version's, by running the last test below.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use muster_core::Clock;
use muster_model::Timestamp;
use muster_model::time::MINUTE;
use serde_json::json;
use tempfile::TempDir;

use super::installation::Installation;
use super::rows::ReleasedRows;
use super::scene::{self, Secrets};
use super::{eventually, every_column};
use crate::commands::host::{fails, succeeds};
use crate::releases::{root, versions};
use crate::support::{Database, MailServer, Options, Security, TestApp, text};

struct Fixture {
    folder: PathBuf,
    secrets: Secrets,
    rows: ReleasedRows,
}

impl Fixture {
    async fn read(folder: PathBuf) -> Self {
        let secrets = fs::read(folder.join("secrets.json")).expect("the secrets are there");
        let secrets = serde_json::from_slice(&secrets).expect("the secrets can be read");
        Self { rows: ReleasedRows::read(&copy_of_the_file(&folder).await).await, secrets, folder }
    }

    async fn all_of(version: &str) -> Vec<Self> {
        let mut fixtures = Vec::new();
        for entry in root().join("server/tests/fixtures").read_dir().expect("the fixtures") {
            let entry = entry.expect("an entry");
            if entry.file_name().to_string_lossy().split('+').next() == Some(version) {
                fixtures.push(Self::read(entry.path()).await);
            }
        }
        assert!(!fixtures.is_empty(), "release {version} has no fixture");
        fixtures
    }

    /// The database as that release left it, of the kind that the tests run on. Today's code has not touched it.
    async fn as_released(&self, version: &str) -> Installation {
        let mut database = Database::create().await;
        if database.is_sqlite() {
            database = copy_of_the_file(&self.folder).await;
        } else {
            let schema = root().join("releases").join(version).join("postgres.sql");
            database.run(&fs::read_to_string(schema).expect("the released schema")).await;
            self.rows.insert_into(&database).await;
        }
        Installation::with_key(Arc::new(database), &self.secrets.key)
    }

    async fn restored(&self) -> Installation {
        let installation = Installation::empty(Database::create().await);
        succeeds(&mut installation.restore(&self.folder.join("backup.gz"))).await;
        installation
    }

    /// The SQLite file or, in the run on PostgreSQL, what `copy-database` makes of it.
    async fn inherited(&self) -> Installation {
        let original = Installation::with_key(Arc::new(copy_of_the_file(&self.folder).await), &self.secrets.key);
        let target = Database::create().await;
        if target.is_sqlite() {
            return original;
        }
        succeeds(original.muster("copy-database").arg(&target.url)).await;
        Installation::with_key(Arc::new(target), &self.secrets.key)
    }

    /// Opening migrates. The clock shows a minute after the fixture was written, since sign-ins and links run out.
    async fn open(&self, installation: &Installation, options: Options) -> TestApp {
        let clock = Clock::default();
        let age = clock.now().seconds_since(Timestamp::from_micros(self.secrets.written_at_micros) + MINUTE);
        let by = Duration::from_secs(age.unsigned_abs());
        if age > 0 {
            clock.rewind(by)
        } else {
            clock.advance(by)
        }
        TestApp::open(options, installation.host.database.clone(), self.secrets.key.clone(), clock).await
    }

    async fn expect_to_open_whole(&self, installation: Installation) {
        let mail = MailServer::start(Security::Plain).await;
        let app = self.open(&installation, Options { mailer: Some(mail.mailer()), ..Options::default() }).await;
        let differences = self.rows.upgraded().differences(&app.database).await;
        assert_eq!(differences, [""; 0], "from {}", self.folder.display());
        installation.expect_a_sound_chain().await;
        self.expect_its_letters_to_leave(&app, &mail).await;
        self.secrets.expect_to_work(&app).await;
    }

    async fn expect_its_letters_to_leave(&self, app: &TestApp, mail: &MailServer) {
        let now = Some(app.clock.now().micros());
        let waiting = self.rows.of("outbox").iter().filter(|letter| letter["give_up_at"].as_i64() > now);
        let (waiting, mut reached): (Vec<_>, Vec<_>) = (waiting.collect(), Vec::new());
        eventually("the letters in the outbox are sent", async || {
            app.muster.run_jobs_once().await.expect("the jobs run");
            reached.extend(mail.take().into_iter().flat_map(|mail| mail.recipients));
            waiting.iter().all(|letter| reached.iter().any(|address| address == text(&letter["recipient"])))
        })
        .await;
    }
}

async fn copy_of_the_file(folder: &Path) -> Database {
    let database = Database::sqlite().await;
    fs::copy(folder.join("muster.db"), database.url.trim_start_matches("sqlite:")).expect("the database is copied");
    database
}

#[tokio::test]
async fn the_database_of_every_release_opens_with_every_row_and_column() {
    for version in versions() {
        for fixture in Fixture::all_of(&version).await {
            let installation = fixture.as_released(&version).await;
            let is_sqlite = installation.database().is_sqlite();
            fixture.expect_to_open_whole(installation).await;
            if !is_sqlite {
                fixture.expect_to_open_whole(fixture.inherited().await).await;
            }
        }
    }
}

#[tokio::test]
async fn the_backup_of_every_release_restores_with_every_row_and_column() {
    for version in versions() {
        for fixture in Fixture::all_of(&version).await {
            fixture.expect_to_open_whole(fixture.restored().await).await;
        }
    }
}

#[tokio::test]
async fn the_upgrade_reads_when_members_were_last_active_from_the_log_and_their_sign_ins() {
    let fixture = Fixture::read(root().join("server/tests/fixtures/0.1.0+every-column")).await;
    let installation = fixture.as_released("0.1.0").await;
    let by = |name: &str| format!("actor_id = (SELECT id FROM members WHERE display_name = '{name}')");
    for sql in [
        "UPDATE members SET joined_at = 1; UPDATE events SET at = 2, address = NULL".to_owned(),
        "UPDATE sessions SET last_used_at = 0; UPDATE agents SET last_seen_at = NULL".to_owned(),
        "UPDATE sessions SET last_used_at = 5 WHERE account_id IN (SELECT id FROM accounts WHERE display_name = 'Cy')"
            .to_owned(),
        "UPDATE agents SET last_seen_at = 6 WHERE member_id IN (SELECT id FROM members WHERE display_name = 'Wren')"
            .to_owned(),
        format!(
            "UPDATE events SET {}, at = 3, address = '192.0.2.1', action = 'goal.created' WHERE seq = 25",
            by("Bo")
        ),
        format!(
            "UPDATE events SET {}, at = 4, address = '192.0.2.1', action = 'membership.renamed' WHERE seq = 28",
            by("Bo")
        ),
    ] {
        installation.database().run(&sql).await;
    }
    let app = fixture.open(&installation, Options::default()).await;
    let active =
        "SELECT display_name || ' ' || last_active_at FROM members WHERE last_active_at > 1 ORDER BY last_active_at";
    assert_eq!(app.database.run(active).await, ["Bo 3", "Cy 5", "Wren 6"]);
}

#[tokio::test]
async fn the_upgrade_to_runs_hands_out_the_new_key_and_reads_who_asked_for_each_task_from_the_log() {
    let fixture = Fixture::read(root().join("server/tests/fixtures/0.1.0+every-column")).await;
    let installation = fixture.as_released("0.1.0").await;
    let id_of = |name: &str| format!("(SELECT id FROM members WHERE display_name = '{name}')");
    let rewrite = |seq: i64, actor: &str, action: &str, changes: &str| {
        format!(
            "UPDATE events SET actor_id = {}, action = '{action}', changes = {changes} WHERE seq = {seq}",
            id_of(actor)
        )
    };
    // The fixture's history is too plain. Bo now edits Build after Ada assigned it, and Plan before he assigns it himself.
    // Ada edits her own Sow, and the creation of Water has been pruned.
    for sql in [
        rewrite(25, "Bo", "task.updated", r#"'{"title":{}}'"#),
        rewrite(28, "Bo", "task.updated", r#"'{"description":{}}'"#),
        rewrite(29, "Bo", "task.assigned", &format!(r#"'{{"assignee_id":{{"to":"' || {} || '"}}}}'"#, id_of("Ada"))),
        rewrite(53, "Ada", "task.updated", r#"'{"title":{}}'"#),
        "DELETE FROM events WHERE seq = 54".to_owned(),
        "UPDATE roles SET permissions = 'workspace:update project:read task:cancel task:link' WHERE key = 'auditor'"
            .to_owned(),
    ] {
        installation.database().run(&sql).await;
    }

    let app = fixture.open(&installation, Options::default()).await;
    let lists = "SELECT permissions FROM roles UNION ALL SELECT permissions FROM tokens WHERE permissions IS NOT NULL ORDER BY 1";
    let expected = [
        "project:read comment:write task:create",
        "project:read task:claim task:cancel run:read",
        "workspace:update webhook:manage budget:manage project:read task:cancel run:read task:link",
    ];
    assert_eq!(app.database.run(lists).await, expected);
    let requests = "SELECT t.title || ': ' || author.display_name
                        || CASE WHEN r.is_from_outside THEN ', from outside' ELSE '' END
                        || CASE WHEN r.is_changed_since_creation THEN ', changed' ELSE '' END
                        || COALESCE(', assigned by ' || assigner.display_name, '')
                        || CASE WHEN r.is_changed_since_assignment THEN ', changed since' ELSE '' END
                    FROM task_requests r JOIN tasks t ON t.id = r.task_id JOIN members author ON author.id = r.author_id
                    LEFT JOIN members assigner ON assigner.id = r.assigner_id AND r.assignee_id = t.assignee_id
                    ORDER BY t.number";
    let expected = [
        "Plan: Ada, changed, assigned by Bo",
        "Build: Ada, changed, assigned by Ada, changed since",
        "Look into it: Ada, from outside",
        "Sow: Ada",
        "Water: Ada, changed",
        "Look into it: Ada, from outside",
    ];
    assert_eq!(app.database.run(requests).await, expected);

    // What an agent held during the upgrade has no run, and can still be finished.
    app.database.run("DELETE FROM rate_hits").await;
    let ada = app.cookie(&fixture.secrets.cookie);
    let held = ada.get("projects/site/tasks?q=water").expect(200).await["items"][0].clone();
    assert!(held["status"] == "in_progress" && held["run_id"].is_null(), "{held}");
    let tokens = format!("workspaces/acme/agents/{}/tokens", text(&held["assignee_id"]));
    let agent = app.bearer(text(&ada.post(&tokens, json!({})).expect(201).await["token"]));
    assert_eq!(agent.drive(&held, &["submit-review"]).await["status"], "review");
}

#[tokio::test]
async fn the_history_of_access_begins_at_the_upgrade_with_all_that_held_then() {
    let fixture = Fixture::read(root().join("server/tests/fixtures/0.1.0+every-column")).await;
    let installation = fixture.as_released("0.1.0").await;
    let app = fixture.open(&installation, Options::default()).await;
    let (ada, written) =
        (app.cookie(&fixture.secrets.cookie), Timestamp::from_micros(fixture.secrets.written_at_micros));
    let since = ada.get("workspaces/acme/audit/verify").expect(200).await["history_since"].take();
    assert!(Timestamp::parse(text(&since)).unwrap() > written, "{since}");
    let export = |query: String| ada.get(&format!("workspaces/acme/access/export{query}"));
    let refusal = export(format!("?at={written}")).expect_error(422, "invalid").await;
    assert!(text(&refusal["message"]).contains(text(&since)), "{refusal}");
    // What held at the upgrade was not gained then.
    assert_eq!(ada.get("projects/site/access-changes").expect(200).await["items"], json!([]));

    let at_the_upgrade = export(String::new()).send().await.expect(200).body;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let restarted = ada.on_server(&app.another_server().await);
    assert_eq!(restarted.get("workspaces/acme/audit/verify").expect(200).await["history_since"], since);
    assert_ne!(export(String::new()).send().await.expect(200).body, at_the_upgrade);
    assert_eq!(export(format!("?at={}", text(&since))).send().await.expect(200).body, at_the_upgrade);

    app.database.run("DELETE FROM access_history WHERE n = (SELECT MIN(n) FROM access_history)").await;
    let complaint = fails(&mut installation.muster("audit verify")).await;
    assert!(complaint.contains("history"), "{complaint}");
}

#[tokio::test]
async fn every_release_has_a_fixture_with_a_value_in_every_column() {
    for version in versions() {
        let gaps: Vec<_> = Fixture::all_of(&version).await.iter().map(|fixture| fixture.rows.gaps()).collect();
        assert!(gaps.iter().any(Vec::is_empty), "the fixtures of {version} have nothing in {gaps:?}");
    }
}

#[tokio::test]
async fn the_comparison_names_what_changed_or_was_lost_and_allows_new_tables_and_columns() {
    let fixture = Fixture::read(root().join("server/tests/fixtures/0.1.0")).await;
    let installation = fixture.as_released("0.1.0").await;
    let database = installation.database();
    database.run("CREATE TABLE later (id TEXT); ALTER TABLE tasks ADD COLUMN size BIGINT DEFAULT 3").await;
    assert_eq!(fixture.rows.differences(database).await, [""; 0]);

    let damage = "DELETE FROM inbox; UPDATE teams SET lead_id = ''; ALTER TABLE goals DROP COLUMN due_date;
                  DROP TABLE task_days; INSERT INTO rate_hits VALUES ('extra', 'bucket', 1)";
    database.run(damage).await;
    let id = |table| &fixture.rows.of(table)[0]["id"];
    let expected = [
        format!("goals[{}].due_date was null, and is gone", id("goals")),
        format!("inbox[{}] is gone", id("inbox")),
        r#"rate_hits["extra"] is new"#.to_owned(),
        "task_days is gone".to_owned(),
        format!(r#"teams[{}].lead_id was null, and is """#, id("teams")),
    ];
    assert_eq!(fixture.rows.differences(database).await, expected);
}

#[tokio::test]
async fn fixtures_that_are_written_now_open() {
    let (scratch, to_keep) = (TempDir::new().unwrap(), std::env::var_os("MUSTER_TEST_NEW_FIXTURES"));
    let folder = to_keep.as_ref().map_or(scratch.path().to_owned(), PathBuf::from);
    let (app, mut secrets) = scene::fill(Database::sqlite().await).await;
    every_column::fill(&app, &mut secrets).await;
    app.database.run(&format!("VACUUM INTO '{}'", folder.join("muster.db").display())).await;
    succeeds(Installation::of(&app).muster("backup").arg(folder.join("backup.gz"))).await;
    fs::write(folder.join("secrets.json"), serde_json::to_string_pretty(&secrets).unwrap() + "\n").unwrap();

    let fixture = Fixture::read(folder).await;
    if to_keep.is_some() {
        assert_eq!(fixture.rows.gaps(), [""; 0], "put a value into each of these, in hosting/every_column.rs");
    }
    fixture.expect_to_open_whole(fixture.restored().await).await;
    fixture.expect_to_open_whole(fixture.inherited().await).await;
}
