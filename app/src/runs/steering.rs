//! Tells the requester and the sponsor when a running agent reads their comments.

use leptos::prelude::*;
use muster_model::comments::Comment;
use muster_model::ids::{CommentId, MemberId};
use muster_model::runs::AgentRun;

use super::TaskRuns;

#[derive(Clone, Copy)]
pub struct Steering {
    latest: Memo<Option<AgentRun>>,
    /// From the run's socket, which knows it before the task is loaded again.
    pub(super) read_comment_id: RwSignal<Option<CommentId>>,
}

impl Steering {
    pub fn new(runs: Memo<TaskRuns>) -> Self {
        Self { latest: Memo::new(move |_| runs.read().attempts.first().cloned()), read_comment_id: RwSignal::new(None) }
    }

    /// For the form in which `me` writes a comment.
    pub fn hint(self, me: MemberId) -> AnyView {
        let text = Memo::new(move |_| {
            let run = self.latest.get().filter(|run| run.status.is_open() && is_heeded(run, &me))?;
            let agent = run.agent.display_name;
            Some(match run.steerable {
                true => format!("{agent} will read your comment when it ends its current turn."),
                false => format!("{agent} takes no comments while it runs. It will read yours at its next attempt."),
            })
        });
        (move || text.get().map(|text| view! { <p class="hint steering">{text}</p> })).into_any()
    }

    /// Whether the agent has been given a comment that was written during its run.
    pub fn receipt(self, comment: &Comment) -> AnyView {
        let (id, author, at) = (comment.id.clone(), comment.author_id.clone(), comment.created_at);
        let is_plain = comment.action.is_none();
        let text = Memo::new(move |_| {
            let run = self.latest.get().filter(|run| is_plain && at >= run.started_at && is_heeded(run, &author))?;
            let is_read = run.read_comment_id.max(self.read_comment_id.get()).is_some_and(|read| read >= id);
            let agent = run.agent.display_name;
            match is_read {
                true => Some(format!(" · read by {agent}")),
                false => run.status.is_open().then(|| format!(" · not yet read by {agent}")),
            }
        });
        (move || text.get()).into_any()
    }
}

fn is_heeded(run: &AgentRun, member: &MemberId) -> bool {
    [&run.requester_id, &run.sponsor_id].contains(&member)
}
