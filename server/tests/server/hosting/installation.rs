//! A host with its settings.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tokio::process::Command;

use super::server::Server;
use crate::commands::host::{Host, succeeds};
use crate::support::{Database, Options, Person, TestApp};

/// Every server here has 256 MiB of writable memory, and dies if it asks for more. A write beyond the limit on the
/// size of files fails, as on a full disk, instead of raising a signal.
const CONFINEMENT: &str = "ulimit -d 262144; trap '' XFSZ";

pub struct Installation {
    pub host: Host,
    /// The value for `MUSTER_SECRET_KEY`. Without one, the key is in the data folder.
    key: Option<String>,
}

impl Installation {
    /// With the workspace `acme`, its project `site`, and their owner Ada.
    pub async fn acme() -> (Self, Person) {
        let (app, ada) = TestApp::acme_with_site().await;
        (Self::of(&app), ada)
    }

    /// If the app has stored files, the data folder leads to them.
    pub fn of(app: &TestApp) -> Self {
        let installation = Self::with_key(app.database.clone(), &app.secret_key);
        let (files, data_dir) = (app.database.files(), installation.host.data_dir());
        if files.exists() {
            std::fs::create_dir(&data_dir).expect("a data folder");
            std::os::unix::fs::symlink(files, data_dir.join("files")).expect("a link");
        }
        installation
    }

    pub fn with_key(database: Arc<Database>, key: &str) -> Self {
        Self { host: Host::on(database), key: Some(key.to_owned()) }
    }

    pub fn empty(database: Database) -> Self {
        Self { host: Host::on(Arc::new(database)), key: None }
    }

    /// Sets the same scene as [`Self::acme`], on this installation.
    pub async fn found_acme(&self) -> Person {
        let key = self.key.clone().expect("a key");
        let app = TestApp::open(Options::default(), self.host.database.clone(), key, Default::default()).await;
        let ada = app.found("Acme", "Ada").await;
        ada.start_project(serde_json::json!({ "name": "Site" })).expect(201).await;
        ada
    }

    pub fn database(&self) -> &Database {
        &self.host.database
    }

    pub fn muster(&self, arguments: &str) -> Command {
        let mut command = self.host.muster_after(CONFINEMENT, arguments);
        // Each thread's stack counts against the cap, so their number must not depend on the machine.
        command.env("TOKIO_WORKER_THREADS", "2").env("MUSTER_PUBLIC_URL", "http://muster.example.com");
        command.envs(self.key.iter().map(|key| ("MUSTER_SECRET_KEY", key)));
        command
    }

    pub async fn serve(&self) -> Server {
        self.serve_with(&[]).await
    }

    pub async fn serve_with(&self, settings: &[(&str, &str)]) -> Server {
        Server::start(self.muster("serve"), settings).await
    }

    pub async fn back_up(&self) -> PathBuf {
        let file = self.host.file("backup.gz");
        succeeds(self.muster("backup").arg(&file)).await;
        file
    }

    pub fn restore(&self, file: &Path) -> Command {
        let mut command = self.muster("restore");
        command.arg(file);
        command
    }

    pub async fn expect_a_sound_chain(&self) {
        let report = succeeds(&mut self.muster("audit verify")).await;
        assert!(report.starts_with("acme: ok"), "{report}");
    }

    pub async fn count(&self, rows: &str) -> usize {
        self.database().run(&format!("SELECT COUNT(*) FROM {rows}")).await[0].parse().expect("a number")
    }

    /// Expects every acknowledged task to be stored, and no task to be stored only in part.
    pub async fn expect_whole_tasks(&self, acknowledged: &[String]) {
        let stored = self.database().run("SELECT id FROM tasks").await;
        let lost: Vec<_> = acknowledged.iter().filter(|id| !stored.contains(id)).collect();
        assert!(lost.is_empty(), "acknowledged, and lost: {lost:?}");
        assert_eq!(self.count("task_texts").await, stored.len());
        assert_eq!(self.count("events WHERE action = 'task.created'").await, stored.len());
        assert_eq!(self.database().run("SELECT last_task_number FROM projects").await, [stored.len().to_string()]);
        self.expect_a_sound_chain().await;
    }
}
