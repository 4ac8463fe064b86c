//! What the server said about access at one moment, when that moment was the present.

use std::collections::{BTreeMap, BTreeSet};

use muster_model::Timestamp;
use serde_json::{Value, json};

use super::world::World;
use crate::support::{Client, text};

const EXPORT: &str = "workspaces/acme/access/export?";
const FILTERS: [&str; 6] =
    ["can=task:approve", "can=task:claim", "removed=true", "assignable=true", "kind=agent", "q=an&limit=2"];
/// Stands for a member's id where visitors are meant, and for a project's where the workspace is.
pub const NONE: &str = "";

/// The permissions that are held, by the ids of member and project. No set is empty.
pub type Holdings = BTreeMap<(String, String), BTreeSet<String>>;

pub struct Note {
    pub at: Timestamp,
    pub after: String,
    pub holdings: Holdings,
    /// Each path with its answer. The first `complete` of them together cover everyone.
    answers: Vec<(String, Value)>,
    complete: usize,
}

impl Note {
    /// Notes the export and every project's members, and a sample of filtered lists and of explanations.
    pub async fn take(world: &mut World, after: String) -> Self {
        let World { ada, dice, projects, members, touched, .. } = world;
        let mut paths = vec![EXPORT.to_owned()];
        paths.extend(projects.iter().map(|project| format!("projects/{project}/members?")));
        let complete = paths.len();
        paths.push(format!("projects/{}/members?{}", dice.one_of(projects), dice.one_of(&FILTERS)));
        let places = [&projects[..], &[NONE.to_owned()]].concat();
        for member in [touched.clone(), dice.one_of(members)] {
            paths.push(format!("{}/access?project={}", member.path, dice.one_of(&places)));
        }
        let mut answers = Vec::new();
        for path in paths {
            let answer = ask(ada, &path).await;
            answers.push((path, answer));
        }

        let ids = ada.app.database.run("SELECT name || '|' || id FROM projects").await;
        let ids = ids.iter().filter_map(|row| row.split_once('|')).collect();
        let mut holdings = holdings_in(&answers[0].1, &ids);
        for (project, _) in projects.iter().zip(&answers[1..]).filter(|(_, (_, list))| list["is_public"] == true) {
            holdings.insert((NONE.to_owned(), project.clone()), ["public".to_owned()].into());
        }
        Self { at: ada.app.clock.now(), after, holdings, answers, complete }
    }

    pub fn differs_from(&self, other: &Self) -> bool {
        self.answers[..self.complete] != other.answers[..other.complete]
    }

    pub fn text(&self) -> String {
        self.answers.iter().map(|(_, answer)| answer.to_string()).collect()
    }

    pub async fn expect_from_history(&self, reader: &Client, world: &World) {
        // A deleted project has no routes. The export and the explanations still cover it.
        let is_there = |path: &str| {
            path.strip_prefix("projects/").is_none_or(|rest| world.projects.iter().any(|id| rest.starts_with(id)))
        };
        for (path, noted) in self.answers.iter().filter(|(path, _)| is_there(path)) {
            let given = ask(reader, &format!("{path}&at={}", self.at)).await;
            let lines = |answer: &Value| -> BTreeSet<String> {
                let lists = [answer, &answer["items"], &answer["permissions"]];
                lists.into_iter().filter_map(Value::as_array).flatten().map(Value::to_string).collect()
            };
            assert!(
                given == *noted,
                "{path} after {}\nonly noted: {:#?}\nonly in history: {:#?}",
                self.after,
                lines(noted).difference(&lines(&given)),
                lines(&given).difference(&lines(noted)),
            );
        }
    }
}

/// The answer as JSON, or the export as its lines. Versions are for editing, so the past has none.
async fn ask(reader: &Client, path: &str) -> Value {
    let answer = reader.get(path).send().await.expect(200);
    if path.starts_with(EXPORT) {
        return answer.body.lines().skip(1).collect();
    }
    let mut answer = answer.json();
    for item in answer.get_mut("items").and_then(Value::as_array_mut).into_iter().flatten() {
        item["version"] = json!(0);
    }
    answer
}

/// The export shows a suspended member with what restoring them would give. They hold nothing, nor do their agents.
fn holdings_in(export: &Value, project_ids: &BTreeMap<&str, &str>) -> Holdings {
    let rows: Vec<_> = export.as_array().expect("lines").iter().map(|line| cells(text(line))).collect();
    let is_active = |name: &str| rows.iter().any(|row| row[1] == name && row[5] == "active");
    let mut holdings = Holdings::new();
    for row in &rows {
        let [id, name, kind, _, sponsor, .., project, _, _, keys] = &row[..] else { panic!("{row:?} is too short") };
        if is_active(name) && (kind == "human" || is_active(sponsor)) && !keys.is_empty() {
            let project = if project.is_empty() { NONE } else { project_ids[project.as_str()] };
            holdings.insert((id.clone(), project.to_owned()), keys.split(' ').map(str::to_owned).collect());
        }
    }
    holdings
}

/// No name here holds a quotation mark.
fn cells(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let parts = line.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    });
    parts.map(|cell| cell.trim_matches('"').to_owned()).collect()
}
