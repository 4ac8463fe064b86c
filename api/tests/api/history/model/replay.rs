//! Adding up the listed gains and losses, from nothing, must lead to what everyone held at each moment.

use std::collections::BTreeSet;

use serde_json::Value;

use super::notes::{Holdings, NONE, Note};
use super::world::World;
use crate::history::{items, time};
use crate::support::{Client, text};

pub async fn expect_changes_to_add_up(reader: &Client, world: &World, notes: &[Note]) {
    for id in &world.projects {
        replay(reader, &format!("projects/{id}"), notes, |(_, project)| project == id).await;
    }
    for member in world.members.iter().chain([&world.ada]) {
        replay(reader, &member.path, notes, |(id, _)| *id == member.id).await;
    }
}

async fn replay(reader: &Client, path: &str, notes: &[Note], is_covered: impl Fn(&(String, String)) -> bool) {
    // Small pages end in the middle of what one change did to several members.
    let pages = reader.pages(&format!("{path}/access-changes?limit=19")).await;
    let mut changes = pages.iter().flat_map(items).rev().peekable();
    let mut held = Holdings::new();
    for note in notes {
        while let Some(change) = changes.next_if(|change| time(&change["at"]) <= note.at) {
            apply(change, &mut held);
        }
        let mut noted = note.holdings.clone();
        noted.retain(|key, _| is_covered(key));
        assert_eq!(held, noted, "the changes of {path}, after {}", note.after);
    }
    assert_eq!(changes.next(), None, "{path} lists a change after the last");
}

fn apply(change: &Value, held: &mut Holdings) {
    let [member, project] = ["member", "project"].map(|field| change[field]["id"].as_str().unwrap_or(NONE).to_owned());
    let [gained, lost] = ["gained", "lost"].map(|field| -> BTreeSet<String> {
        match member.as_str() {
            NONE => (change["change"] == field).then(|| "public".to_owned()).into_iter().collect(),
            _ => change[field].as_array().expect("keys").iter().map(|key| text(key).to_owned()).collect(),
        }
    });
    let direction = match (gained.is_empty(), lost.is_empty()) {
        (true, true) => panic!("{change} changes nothing"),
        (false, true) => "gained",
        (true, false) => "lost",
        (false, false) => "changed",
    };
    assert_eq!(change["change"], direction, "{change}");
    let key = (member, project);
    let before = held.remove(&key).unwrap_or_default();
    assert!(lost.is_subset(&before) && gained.is_disjoint(&before), "{change} does not follow from {before:?}");
    let after = &(&before - &lost) | &gained;
    if !after.is_empty() {
        held.insert(key, after);
    }
}
