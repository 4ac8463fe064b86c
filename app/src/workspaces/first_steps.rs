//! The checklist that leads a new workspace to its first project, colleague and working agent.

use leptos::prelude::*;
use muster_model::tasks::TaskStatus;
use serde::{Deserialize, Serialize};

use crate::data::Data;
use crate::frame::Frame;
use crate::tasks::status_mark;
use crate::ui::Section;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct FirstSteps {
    has_colleague: bool,
    has_invited: bool,
    has_agent: bool,
    has_working_agent: bool,
}

#[cfg(feature = "ssr")]
impl FirstSteps {
    /// The checklist is only for those who could take every step. It disappears after a while, since some people work
    /// alone by choice.
    pub async fn of(
        muster: &muster_core::Muster,
        caller: &muster_core::Caller,
        ws: &str,
    ) -> muster_model::Result<Option<Self>> {
        use muster_model::Permission::{AgentCreate, MemberInvite, MemberRead, ProjectCreate};
        const DAYS_SHOWN: i64 = 14;

        let own = muster.own_membership(caller, ws).await?;
        let may_take_them = [MemberRead, MemberInvite, ProjectCreate, AgentCreate]
            .iter()
            .all(|needed| own.permissions.contains(*needed));
        if !may_take_them
            || own.rule_against_agents().is_some()
            || own.workspace.created_at < muster.now().days_earlier(DAYS_SHOWN)
        {
            return Ok(None);
        }
        let counts = muster.members(caller, ws, &Default::default(), &Default::default()).await?.counts;
        let agents = muster.agents(caller, ws, &Default::default()).await?.items;
        Ok(Some(Self {
            has_colleague: counts.humans > 1,
            has_invited: counts.pending_invitations > 0,
            has_agent: counts.agents > 0,
            has_working_agent: agents.iter().any(|agent| agent.last_seen_at.is_some()),
        }))
    }
}

/// `None` once every step is taken.
pub(super) fn checklist(frame: Data<Frame>, has_project: bool, steps: FirstSteps) -> Option<AnyView> {
    let colleague = match steps.has_invited {
        true => "Your invitation is waiting to be accepted.",
        false => "Send a link, or upload a list.",
    };
    let agent = match steps.has_agent {
        true => "Your agent has not called yet. Paste its snippet into an MCP host, or run muster work.",
        false => "It works under its own name, and never has more rights than you.",
    };
    let lines = [
        (has_project, "Create a project", "It holds a board of tasks, with goals and knowledge.", "/projects"),
        (steps.has_colleague, "Invite a colleague", colleague, "/members"),
        (steps.has_working_agent, "Connect an agent", agent, "/agents"),
    ];
    let line = move |(is_done, step, hint, path): (bool, &'static str, &'static str, &'static str)| {
        view! {
            <li>
                {status_mark(if is_done { TaskStatus::Done } else { TaskStatus::Todo })} <div class="grow">
                    <a class="stretched" href=frame.href(path)>
                        {step}
                    </a>
                    <small>{if is_done { "Done" } else { hint }}</small>
                </div>
            </li>
        }
    };
    let list = move || view! { <ol class="card-list">{lines.into_iter().map(line).collect_view()}</ol> };
    lines
        .iter()
        .any(|(is_done, ..)| !is_done)
        .then(|| view! { <Section title="Get started">{list()}</Section> }.into_any())
}
