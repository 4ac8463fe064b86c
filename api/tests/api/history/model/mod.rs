//! Random changes, with everyone's real access noted after each. History must then give exactly those notes.
//!
//! The seed is fixed. `MUSTER_TEST_SEED` names another.

pub mod dice;
mod notes;
mod replay;
mod world;

use std::collections::BTreeSet;
use std::sync::Arc;

use muster_core::Backup;

use self::dice::Dice;
use self::notes::Note;
use self::world::{CHANGES, Change, World};
use crate::support::{Client, Database, Options, TestApp};

const SEED: u64 = 1;
const ROUNDS: usize = 3;
/// Further rounds make only the kinds of change that have not yet made a difference to anyone.
const MOST_ROUNDS: usize = 20;

#[tokio::test]
async fn history_gives_what_everyone_really_had_at_every_moment_and_again_after_a_restore() {
    let seed = std::env::var("MUSTER_TEST_SEED").map_or(SEED, |seed| seed.parse().expect("a number"));
    let mut world = World::new(Dice::new(seed)).await;
    let mut notes = vec![Note::take(&mut world, "the start".to_owned()).await];
    let mut unfelt = BTreeSet::from(CHANGES);
    for round in 0..MOST_ROUNDS {
        let due = if round < ROUNDS { CHANGES.to_vec() } else { unfelt.iter().copied().collect() };
        for change in world.dice.shuffled(due) {
            let Some(request) = world.make(change).await else { continue };
            let note = Note::take(&mut world, format!("step {}, {change:?}: {request}", notes.len())).await;
            if notes.last().is_some_and(|last| note.differs_from(last)) {
                unfelt.remove(&change);
            }
            notes.push(note);
        }
    }

    expect_history_to_agree(&world.ada, &world, &notes).await;
    let restored = restored_from_a_backup(&world.ada.app).await;
    expect_history_to_agree(&world.ada.on_server(&restored), &world, &notes).await;

    // Another seed may well miss something, and is still worth trying.
    if seed == SEED {
        expect_everything_to_have_happened(&world, &notes, &unfelt).await;
    }
}

async fn expect_everything_to_have_happened(world: &World, notes: &[Note], unfelt: &BTreeSet<Change>) {
    assert!(unfelt.is_empty(), "these never made a difference: {unfelt:?}");
    let said: String = notes.iter().map(Note::text).collect();
    for reason in ["The team", "role Custom", "The project role", "is private", "not active", "sponsor"] {
        assert!(said.contains(reason), "no moment had “{reason}” for a reason");
    }
    for action in ["membership.expired", "project_role.expired", "team.place_expired"] {
        assert!(!world.ada.logged(action, "").await.is_empty(), "the log has no {action}");
    }
}

async fn expect_history_to_agree(reader: &Client, world: &World, notes: &[Note]) {
    for note in notes {
        note.expect_from_history(reader, world).await;
    }
    replay::expect_changes_to_add_up(reader, world, notes).await;
    let verdict = reader.get("workspaces/acme/audit/verify").expect(200).await;
    assert_eq!(verdict["ok"], true, "{verdict}");
}

async fn restored_from_a_backup(app: &TestApp) -> TestApp {
    let (file, database) = (tempfile::tempfile().expect("a file"), Database::create().await);
    app.muster.back_up(app.secret_key.as_str().into(), &file, &mut |_, _, _| ()).await.expect("a backup");
    let backup = Backup::check(file).expect("a whole backup");
    backup.restore(&database.location(), &mut |_, _, _| (), || Ok(())).await.expect("it is restored");
    TestApp::open(Options::default(), Arc::new(database), app.secret_key.clone(), app.clock.clone()).await
}
