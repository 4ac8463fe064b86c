//! The data here is a line of text, about task 1 in project 1. A view replaces it, and an edit is appended to it.

use std::sync::Arc;

use muster_model::ids::{ProjectId, TaskId};

use super::*;
use crate::data::rules::merge;

fn topic(task: u8) -> Topic {
    Topic::new("task").in_project(&ProjectId::from("prj_1".to_owned())).of_task(&TaskId::from(format!("tsk_{task}")))
}

fn text(text: &str) -> Value {
    Arc::new(text.to_owned())
}

/// Loaded when event 10 was the newest.
fn replica() -> Replica {
    let mut replica = Replica::new(Topics::Only(&["task", "membership"]), 10);
    replica.rules = Rules {
        about: Some(Arc::new(|data| match data.downcast_ref::<String>() {
            Some(data) if data == "waits for 2" => vec![topic(1), topic(2)],
            _ => vec![topic(1)],
        })),
        patching: None,
        applying: Some((
            merge(|_: &String, view: &String| Some(view.clone())),
            Arc::new(|_, event| event.data.get("task_id").is_some_and(|id| id == "tsk_1")),
        )),
        overlaying: Some(merge(|data: &String, edit: &String| Some(format!("{data}, {edit}")))),
    };
    replica.note_loaded(Some(text("loaded")));
    replica
}

impl Replica {
    fn hear(&mut self, seq: i64, kind: &str, project: &str, task: Option<u8>) {
        let data = task.map(|task| ("task_id".to_owned(), format!("tsk_{task}"))).into_iter().collect();
        let event = Frame { seq, kind: kind.to_owned(), project_id: Some(project.to_owned().into()), data };
        self.note_event(&Topic::of_event(event.noun(), &event), &event);
    }

    fn hear_of_task(&mut self, seq: i64, task: u8) {
        self.hear(seq, "task.updated", "prj_1", Some(task));
    }

    fn answer(&mut self, number: u32, seq: i64, view: &str) {
        self.note_saved(Saved { number, topic: topic(1), answer: Some((seq, text(view))) });
    }

    fn loads(&mut self, newest_seq: i64) -> bool {
        self.next_step(newest_seq, None).is_some()
    }

    fn loads_while_sending(&mut self, newest_seq: i64) -> bool {
        self.next_step(newest_seq, Some(&[topic(1)])).is_some()
    }

    fn shown(&mut self) -> String {
        self.take_shown().and_then(|shown| shown.downcast_ref().cloned()).expect("something has changed")
    }
}

#[test]
fn only_an_event_that_could_be_about_the_data_loads_it() {
    let cases = [
        ("task.updated", "prj_1", Some(1), true),
        ("task.updated", "prj_1", Some(2), false),
        ("task.pruned", "prj_1", None, true),
        ("task.pruned", "prj_2", None, false),
        ("membership.joined", "prj_2", None, true),
        ("goal.created", "prj_1", None, false),
    ];
    for (kind, project, task, expected) in cases {
        let mut replica = replica();
        replica.hear(11, kind, project, task);
        assert_eq!(replica.loads(11), expected, "{kind} in {project} about {task:?}");
    }
}

#[test]
fn an_echo_loads_nothing_whether_it_comes_before_or_after_the_answer() {
    let mut replica = replica();
    replica.hear_of_task(11, 1);
    assert!(!replica.loads_while_sending(11));
    replica.answer(1, 11, "first");
    assert!(!replica.loads(11));
    assert_eq!(replica.shown(), "first");

    replica.answer(2, 12, "second");
    assert!(!replica.loads(12));
    replica.hear_of_task(12, 1);
    assert!(!replica.loads(12));
    assert_eq!(replica.shown(), "second");
}

#[test]
fn a_change_that_is_newer_than_the_answer_is_loaded() {
    let mut replica = replica();
    replica.hear_of_task(11, 1);
    replica.hear_of_task(12, 1);
    assert!(!replica.loads_while_sending(12));
    replica.answer(1, 11, "mine");
    assert!(replica.loads(12));
}

#[test]
fn an_answer_never_replaces_newer_data() {
    let mut replica = replica();
    replica.answer(2, 12, "newer");
    replica.answer(1, 11, "older");
    assert!(replica.loads(12));
    assert_eq!(replica.shown(), "newer");

    replica.note_loaded(Some(text("newest")));
    replica.answer(3, 11, "older");
    assert!(!replica.loads(12));
    assert_eq!(replica.shown(), "newest");
}

#[test]
fn an_event_about_a_dependency_that_the_answer_adds_is_not_missed() {
    let mut replica = replica();
    replica.hear_of_task(12, 2);
    assert!(!replica.loads_while_sending(12));
    replica.answer(1, 11, "waits for 2");
    assert!(replica.loads(12));
}

#[test]
fn an_edit_lies_over_a_reload_and_goes_when_it_is_refused() {
    let mut replica = replica();
    replica.note_edit(1, text("edited"));
    assert_eq!(replica.shown(), "loaded, edited");
    replica.hear(11, "membership.renamed", "prj_1", None);
    assert!(replica.loads_while_sending(11));
    replica.note_loaded(Some(text("reloaded")));
    assert_eq!(replica.shown(), "reloaded, edited");
    replica.drop_edit(1);
    assert_eq!(replica.shown(), "reloaded");
}

#[test]
fn an_answer_that_cannot_be_applied_costs_one_load_and_its_edit_stays_until_that_succeeds() {
    let mut replica = replica();
    replica.rules.applying = None;
    replica.note_edit(1, text("edited"));
    replica.answer(1, 11, "mine");
    assert!(replica.loads(11));
    replica.note_loaded(None);
    assert_eq!(replica.shown(), "loaded, edited");

    replica.hear_of_task(11, 1);
    assert!(replica.loads(11), "after a failure, the echo is a reason to try again");
    replica.note_loaded(Some(text("reloaded")));
    assert_eq!(replica.shown(), "reloaded");

    replica.answer(2, 12, "mine");
    assert!(replica.loads(12));
    replica.note_loaded(Some(text("reloaded")));
    replica.hear_of_task(12, 1);
    assert!(!replica.loads(12));
}

#[test]
fn events_count_again_after_a_resync_with_a_server_that_was_restored() {
    let mut replica = replica();
    replica.note_everything();
    assert!(replica.loads(0));
    replica.note_loaded(Some(text("restored")));
    replica.hear_of_task(3, 1);
    assert!(replica.loads(3));
}
