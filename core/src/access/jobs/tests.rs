use std::collections::HashMap;
use std::sync::{LazyLock, Mutex};

use muster_model::time::{DAY, MINUTE};
use serde::Deserialize;

use super::*;
use crate::Clock;
use crate::store::testing::TestDatabase;

/// The names of the jobs that were attempted, in order, by test.
static ATTEMPTED: LazyLock<Mutex<HashMap<String, Vec<String>>>> = LazyLock::new(Mutex::default);

/// Behaves as its name says, and notes each fate in `settings`.
#[derive(Serialize, Deserialize)]
struct Probe<const IS_URGENT: bool> {
    test: String,
    name: String,
}

const KINDS: &[JobKind] = &[JobKind::of::<Probe<true>>(), JobKind::of::<Probe<false>>()];

impl<const IS_URGENT: bool> Job for Probe<IS_URGENT> {
    const KIND: &'static str = if IS_URGENT { "urgent" } else { "ordinary" };
    const LEASE: Duration = MINUTE;

    async fn attempt(&self, muster: &Muster, _: &Upkeep) -> Result<(), Setback> {
        ATTEMPTED.lock().unwrap().entry(self.test.clone()).or_default().push(self.name.clone());
        match self.name.as_str() {
            "fails" => Err(Setback { cause: "busy".into(), is_final: false }),
            "is refused" => Err(Setback { cause: "refused".into(), is_final: true }),
            "is withdrawn" => {
                let mut write = muster.begin().await?;
                store::jobs::withdraw(&mut write.tx, &self.name).await?;
                Ok(write.commit().await?)
            }
            _ => Ok(()),
        }
    }

    async fn conclude(&self, write: &mut Unaudited, fate: &Fate) -> Result<()> {
        let fate = match fate {
            Fate::Done => "done".to_owned(),
            Fate::Retrying { cause } => format!("retrying: {cause}"),
            Fate::GivenUp { cause } => format!("given up: {cause}"),
        };
        let note = "INSERT INTO settings (name, value) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = $2";
        sql!(note, format!("job {}", self.name), fate).execute(&mut write.tx).await?;
        if self.name == "cannot conclude" { Err(ErrorCode::Internal.into()) } else { Ok(()) }
    }
}

struct Scene {
    test: String,
    muster: Muster,
    clock: Clock,
    database: TestDatabase,
}

impl Scene {
    async fn with(names: &[&str]) -> Self {
        let (database, clock) = (TestDatabase::empty().await, Clock::default());
        let muster = Muster::for_a_test(&database, &clock).await;
        let scene = Self { test: uuid::Uuid::now_v7().to_string(), muster, clock, database };
        for name in names {
            scene.enqueue::<false>(name).await.commit().await.unwrap();
        }
        scene
    }

    async fn enqueue<const IS_URGENT: bool>(&self, name: &str) -> Unaudited {
        let (mut write, job) =
            (self.muster.begin().await.unwrap(), Probe::<IS_URGENT> { test: self.test.clone(), name: name.into() });
        let terms = JobTerms { workspace_id: None, subject: Some(name), give_up_at: self.muster.now() + DAY };
        self.muster.enqueue(&mut write.tx, &job, terms).await.unwrap();
        write
    }

    /// Returns the names of the jobs that this round attempted.
    async fn round_after(&self, wait: Duration) -> Vec<String> {
        self.clock.advance(wait);
        self.muster.run_due_jobs(self.muster.upkeep_for_a_test(), KINDS).await.unwrap();
        ATTEMPTED.lock().unwrap().remove(&self.test).unwrap_or_default()
    }

    async fn fates(&self) -> Vec<String> {
        self.database.texts("SELECT name || ': ' || value FROM settings WHERE name LIKE 'job %' ORDER BY name").await
    }

    async fn waiting(&self) -> Vec<String> {
        self.database.texts("SELECT subject FROM jobs ORDER BY id").await
    }
}

#[tokio::test]
async fn a_job_runs_once_if_its_transaction_commits_and_never_otherwise() {
    let scene = Scene::with(&["kept"]).await;
    drop(scene.enqueue::<false>("rolled back").await);
    assert_eq!(scene.round_after(Duration::ZERO).await, ["kept"]);
    assert!(scene.round_after(2 * MINUTE).await.is_empty());
    assert_eq!(scene.fates().await, ["job kept: done"]);
}

#[tokio::test]
async fn a_failed_job_is_tried_again_after_doubling_pauses_until_its_time_is_up() {
    let scene = Scene::with(&["fails"]).await;
    assert_eq!(scene.round_after(Duration::ZERO).await, ["fails"]);
    for pause in [10, 20, 40, 80, 160, 320, 640, 1280, 2560, 3600, 3600] {
        // The clock also moves by itself, so the early look is made at half the pause.
        let half = Duration::from_secs(pause / 2);
        assert!(scene.round_after(half).await.is_empty(), "it was tried before {pause} s");
        assert_eq!(scene.round_after(half).await, ["fails"], "it was not tried after {pause} s");
    }
    assert_eq!(scene.fates().await, ["job fails: retrying: busy"]);
    assert!(scene.round_after(DAY).await.is_empty());
    assert_eq!(scene.fates().await, ["job fails: given up: it could not be done in time"]);
    assert!(scene.waiting().await.is_empty());
}

#[tokio::test]
async fn a_bad_job_fails_only_itself() {
    let scene = Scene::with(&["is damaged", "is refused", "cannot conclude", "is of a later kind", "works"]).await;
    scene.database.run("UPDATE jobs SET payload = '{' WHERE subject = 'is damaged'").await;
    scene.database.run("UPDATE jobs SET kind = 'later' WHERE subject = 'is of a later kind'").await;
    let mut attempted = scene.round_after(Duration::ZERO).await;
    attempted.sort();
    assert_eq!(attempted, ["cannot conclude", "is refused", "works"]);
    assert_eq!(scene.fates().await, ["job is refused: given up: refused", "job works: done"]);
    assert_eq!(scene.waiting().await, ["is damaged", "is of a later kind"]);

    assert!(scene.round_after(2 * DAY).await.is_empty());
    scene.muster.sweep().await.unwrap();
    assert_eq!(scene.waiting().await, ["is of a later kind"]);
    scene.clock.advance(30 * DAY);
    scene.muster.sweep().await.unwrap();
    assert!(scene.waiting().await.is_empty());
}

#[tokio::test]
async fn a_job_that_is_withdrawn_during_its_attempt_is_not_concluded() {
    let scene = Scene::with(&["is withdrawn"]).await;
    assert_eq!(scene.round_after(Duration::ZERO).await, ["is withdrawn"]);
    assert!(scene.fates().await.is_empty());
}

#[tokio::test]
async fn an_urgent_kind_overtakes_older_jobs() {
    let scene = Scene::with(&["older"]).await;
    scene.enqueue::<true>("urgent").await.commit().await.unwrap();
    assert_eq!(scene.round_after(Duration::ZERO).await, ["urgent", "older"]);
}

#[tokio::test]
async fn the_job_of_a_server_that_died_comes_due_when_its_lease_ends_and_that_server_cannot_undo_a_later_attempt() {
    let scene = Scene::with(&["fails"]).await;
    let (id, mut write) =
        (scene.database.texts("SELECT id FROM jobs").await.remove(0), scene.muster.begin().await.unwrap());
    let stale = Claim::take(&mut write.tx, id, scene.muster.now(), MINUTE).await.unwrap().unwrap();
    write.commit().await.unwrap();
    assert!(scene.round_after(MINUTE / 2).await.is_empty());
    assert_eq!(scene.round_after(MINUTE / 2).await, ["fails"]);

    let mut write = scene.muster.begin().await.unwrap();
    assert!(!stale.fail(&mut write.tx, None).await.unwrap());
    write.commit().await.unwrap();
    assert_eq!(scene.waiting().await, ["fails"]);
}

#[tokio::test]
async fn two_servers_attempt_each_job_once() {
    let names: Vec<_> = (10..55).map(|number| number.to_string()).collect();
    let scene = Scene::with(&Vec::from_iter(names.iter().map(String::as_str))).await;
    let other = Muster::for_a_test(&scene.database, &scene.clock).await;
    let [one, two] = [&scene.muster, &other].map(|muster| muster.run_due_jobs(muster.upkeep_for_a_test(), KINDS));
    tokio::try_join!(one, two).unwrap();
    let mut attempted = scene.round_after(Duration::ZERO).await;
    attempted.sort();
    assert_eq!(attempted, names);
}
