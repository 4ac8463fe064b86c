//! Which tasks an agent takes from the queue, and why a task is not being picked up.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::agents::HeldTask;
use crate::members::MemberName;

keyed! {
    /// An agent always takes what is assigned to it.
    #[derive(Default)]
    pub enum Takes {
        #[default]
        Any = ("any", "Any task that is assigned to it or to nobody"),
        Assigned = ("assigned", "Only tasks that are assigned to it"),
        Labelled = ("labelled", "Tasks that are assigned to it, or have a label"),
    }
}

keyed! {
    /// Those about an agent run from the furthest from taking the task to the nearest. The label is the next step.
    pub enum PickupReason {
        Backlog = ("backlog", "Move it to To do."),
        Imported = ("imported", "Allow agents on this task or on its whole import, or assign it to an agent."),
        AgentsPaused = ("agents_paused", "An admin resumes them on the Agents page. The task then goes on by itself."),
        Dependencies = ("dependencies", "Finish what it waits for, or remove the dependency."),
        NoTaker = ("no_taker", "Assign it to an agent or a person, or change what an agent takes."),
        AgentSuspended = ("agent_suspended", "Have the agent restored, or assign the task to someone else."),
        SponsorInactive = ("sponsor_inactive", "Have an admin take the agent over, or assign the task to someone else."),
        SponsorFallsShort = ("sponsor_falls_short", "Ask its sponsor to open this workspace, which leads them through it."),
        NoRight = ("no_right", "Give both a role here that may claim tasks, or assign the task to someone else."),
        NoToken = ("no_token", "Its sponsor can mint one on the agent's page."),
        RunBudgetReached = ("run_budget_reached", "Have that budget raised, or split the task. Moving it to the backlog and back gives it one more run."),
        BudgetExhausted = ("budget_exhausted", "It goes on by itself when the limit is raised or the period turns."),
        NoWorker = ("no_worker", "Its sponsor starts one with the command on the agent's page."),
        HeldBack = ("held_back", "Wait, or raise the limit in the project's settings."),
        Busy = ("busy", "Wait, or have its worker started with --parallel to do several tasks at once."),
        InLine = ("in_line", "If it stays here, check that its worker is not set to another project."),
    }
}

/// Why no agent has picked a task up. `reason` is null if none is expected to: the task is a person's, is being worked
/// on or is finished, or its project has no agents.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Pickup {
    pub reason: Option<PickupReason>,
    /// The reason as a sentence.
    pub message: Option<String>,
    pub next_step: Option<String>,
    /// The agent that the reason is about: the assignee, or else the one that is nearest to taking the task.
    pub agent: Option<MemberName>,
    /// The task was sent back or handed to the agent, which has yet to pick it up.
    pub is_given_back: bool,
    /// The first 10 tasks that it waits for, or that keep the agent busy.
    pub tasks: Vec<HeldTask>,
    /// When the rate limit, or the next period of a budget, lets the agent go on.
    pub until: Option<Timestamp>,
}

impl Pickup {
    pub fn because(reason: PickupReason, agent: Option<MemberName>) -> Self {
        let name = agent.as_ref().map_or("The agent", |agent| &agent.display_name);
        let message = match reason {
            PickupReason::Backlog => format!("{name} takes nothing from the backlog."),
            PickupReason::Imported => "It was imported, and no agent starts on it until a person says so.".to_owned(),
            PickupReason::AgentsPaused => "All agents in this workspace are paused.".to_owned(),
            PickupReason::Dependencies => "It waits for other tasks.".to_owned(),
            PickupReason::NoTaker => "It is assigned to nobody, and no agent here would take it.".to_owned(),
            PickupReason::AgentSuspended => format!("{name} is suspended."),
            PickupReason::SponsorInactive => format!("The sponsor of {name} is suspended or has left."),
            PickupReason::SponsorFallsShort => {
                format!("{name} is held until its sponsor meets the workspace's demands on sign-in.")
            }
            PickupReason::NoRight => format!("{name} or its sponsor may not claim tasks in this project."),
            PickupReason::NoToken => format!("{name} has no token that may claim tasks in this project."),
            PickupReason::RunBudgetReached => format!("Its last run reached the budget for one run of {name}."),
            PickupReason::BudgetExhausted => format!("A budget that covers the work of {name} here is spent."),
            PickupReason::NoWorker => format!("{name} has no worker connected."),
            PickupReason::HeldBack => format!("A rate limit is holding {name} back."),
            PickupReason::Busy => format!("{name} is busy with other work."),
            PickupReason::InLine => format!("{name} is connected, and should pick it up shortly."),
        };
        let next_step = crate::Keyed::label(reason).to_owned();
        Self { reason: Some(reason), message: Some(message), next_step: Some(next_step), agent, ..Self::default() }
    }

    /// `muster work` passes over such a project unless it is named, and the server cannot tell whether it was.
    pub fn in_a_project_open_to_join(self, slug: &str) -> Self {
        let name = self.agent.as_ref().map_or("The agent", |agent| &agent.display_name);
        let message =
            format!("{name} is connected, but a worker serves a project that anyone can join only if told to.");
        let next_step = format!("Unless it was, its sponsor starts one with --project {slug}.");
        Self { message: Some(message), next_step: Some(next_step), ..self }
    }
}
