//! The demo's budgets, and the made-up costs that its Spend page charts.

use anyhow::{Context, Result};
use muster_core::{Caller, Credential};
use muster_model::Keyed;
use muster_model::accounts::Secret;
use muster_model::budgets::{BudgetPeriod, NewBudget};
use muster_model::runs::ReportedUsage;
use muster_model::runs::steps::NewSteps;
use muster_model::tasks::machine::TaskAction::{Approve, Claim, SubmitReview};
use muster_model::tasks::{ActionInput, NewTask};
use muster_model::time::{DAY, MINUTE};

use super::Story;
use super::agents::Tokens;
use super::people::{Cast, WORKSPACE};
use super::work::{APP, MAPS};

const CENT: i64 = 10_000;
/// Who asked Ada's assistant for what and where, and the cents that it reported.
const ERRANDS: [(&str, &str, &str, i64); 6] = [
    ("Ada", APP, "Draft the release notes", 184),
    ("Chiara", MAPS, "List the trails without a grade", 342),
    ("Ada", MAPS, "Check the licences of the map sources", 96),
    ("Dev", APP, "Sort last month's reviews by topic", 571),
    ("Ada", APP, "Find unused translations", 228),
    ("Chiara", MAPS, "Compare the two height models", 415),
];

/// They take two days, so that the story has time left for what follows.
pub async fn run_errands(story: &mut Story, cast: &Cast, assistant: &Secret) -> Result<()> {
    let (muster, ada) = (story.muster.clone(), &cast.get("Ada")?.caller);
    for (requester, project, title, cents) in ERRANDS {
        let task = NewTask { title: title.into(), ..Default::default() };
        let task = muster.create_task(&cast.get(requester)?.caller, project, task).await?.id.to_string();
        let agent = Caller::new(Credential::Bearer(assistant.clone()), None, None);
        muster.act_on_task(&agent, &task, Claim, ActionInput::default()).await?;
        report(story, &agent, &task, cents).await?;
        story.pass(MINUTE * 4);
        let summary =
            ActionInput { comment: Some("Made up for the demo, like its cost.".into()), ..Default::default() };
        muster.act_on_task(&agent, &task, SubmitReview, summary).await?;
        muster.act_on_task(ada, &task, Approve, ActionInput::default()).await?;
        story.work_for(DAY / 3, cast).await?;
    }
    Ok(())
}

/// `agent` holds the task.
pub async fn report(story: &Story, agent: &Caller, task: &str, cents: i64) -> Result<()> {
    let runs = story.muster.task_runs(agent, task, &Default::default()).await?.items;
    let run = runs.first().context("an agent's claim opens a run")?.id.to_string();
    let usage = ReportedUsage { cost_micros: Some(cents * CENT), tokens: Some(cents * 1_370) };
    story.muster.add_steps(agent, &run, NewSteps { usage: Some(usage), ..Default::default() }).await?;
    Ok(())
}

pub async fn set_budgets(story: &Story, cast: &Cast, tokens: &Tokens) -> Result<()> {
    for (dollars, period, member_id, project) in [
        (100, BudgetPeriod::Month, None, None),
        (20, BudgetPeriod::Day, Some(tokens.script_id.clone()), None),
        (5, BudgetPeriod::Run, None, Some(MAPS)),
    ] {
        let budget = NewBudget {
            limit_micros: dollars * 100 * CENT,
            period: period.key().into(),
            member_id,
            project_id: project.map(Into::into),
        };
        story.muster.create_budget(&cast.get("Ada")?.caller, WORKSPACE, budget).await?;
    }
    Ok(())
}
