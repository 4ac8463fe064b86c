//! The lines of a list: its tasks, under headings if it is grouped.

use muster_model::Keyed;
use muster_model::tasks::{Task, TaskGrouping};

use crate::ui::Choice;

#[derive(Clone, PartialEq)]
pub(super) enum Line {
    Heading { key: String, name: String, count: usize },
    Task(Box<Task>),
}

impl Line {
    pub fn key(&self) -> String {
        match self {
            Self::Heading { key, .. } => format!("group {key}"),
            Self::Task(task) => task.id.to_string(),
        }
    }
}

/// The server sends the groups in order. They are made again here, so that an edit moves its task at once.
pub(super) fn lines(tasks: &[Task], grouping: Option<TaskGrouping>, goals: &[Choice]) -> Vec<Line> {
    let line = |task: &Task| Line::Task(Box::new(task.clone()));
    let Some(grouping) = grouping else { return tasks.iter().map(line).collect() };
    let mut groups: Vec<((String, String), Vec<&Task>)> = Vec::new();
    for task in tasks {
        let group = group_of(task, grouping, goals);
        match groups.iter_mut().find(|(other, _)| *other == group) {
            Some((_, members)) => members.push(task),
            None => groups.push((group, vec![task])),
        }
    }
    match grouping {
        TaskGrouping::Status => groups.sort_by_key(|(_, members)| members[0].status),
        TaskGrouping::Priority => groups.sort_by_key(|(_, members)| members[0].priority),
        TaskGrouping::Assignee | TaskGrouping::Goal => {}
    }
    let with_heading = |((key, name), members): ((String, String), Vec<&Task>)| {
        [Line::Heading { key, name, count: members.len() }]
            .into_iter()
            .chain(members.into_iter().map(line))
            .collect::<Vec<_>>()
    };
    groups.into_iter().flat_map(with_heading).collect()
}

/// The group's key and name.
fn group_of(task: &Task, grouping: TaskGrouping, goals: &[Choice]) -> (String, String) {
    let pair = |key: &str, name: &str| (key.to_owned(), name.to_owned());
    match grouping {
        TaskGrouping::Status => pair(task.status.key(), task.status.label()),
        TaskGrouping::Priority => pair(task.priority.key(), task.priority.label()),
        TaskGrouping::Assignee => task
            .assignee
            .as_ref()
            .map_or_else(|| pair("", "Nobody"), |member| pair(&member.id.to_string(), &member.display_name)),
        TaskGrouping::Goal => {
            let id = task.goal_id.as_ref().map(ToString::to_string).unwrap_or_default();
            pair(&id, goals.iter().find(|goal| goal.value == id).map_or("No goal", |goal| &goal.label))
        }
    }
}
