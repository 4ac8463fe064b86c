//! Budgets: all of a workspace on a page of their own, and those of an agent or a project on theirs.

mod form;
mod list;
mod row;
mod timezone;

pub use list::{BudgetsPage, agent_budgets, project_budgets};
use muster_model::budgets::Budget;
use muster_model::ids::{MemberId, ProjectId};
pub use timezone::timezone_form;

/// Whose page a list of budgets stands on. A budget that is made there is for them.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Workspace,
    Agent(MemberId),
    Project(ProjectId),
}

#[cfg(feature = "ssr")]
impl Subject {
    /// Its own budgets, and those for the whole workspace.
    fn is_under(&self, budget: &Budget) -> bool {
        match (self, &budget.member_id, &budget.project_id) {
            (Self::Workspace, ..) | (_, None, None) => true,
            (Self::Agent(own), Some(agent), _) => own == agent,
            (Self::Project(own), _, Some(project)) => own == project,
            _ => false,
        }
    }
}

/// Whom and what a budget covers, such as `All agents in Website`.
fn scope_of(budget: &Budget) -> String {
    let agent = budget.member.as_ref().map_or("All agents", |agent| &agent.display_name);
    budget.project_name.as_ref().map_or_else(|| agent.to_owned(), |project| format!("{agent} in {project}"))
}
