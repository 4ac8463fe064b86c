use muster_model::Permission::*;
use muster_model::agents::Waiting;
use muster_model::decisions::{AnyDecision, NewQuestion};
use muster_model::ids::Id;
use muster_model::policy::approvals::can_be_ruled;
use muster_model::{Permissions, Result};

use super::*;

#[derive(Deserialize, JsonSchema)]
struct Question {
    /// Plain text, with the question in its first line.
    text: String,
    /// Up to 10 answers to choose from. The person may also answer freely.
    options: Option<Vec<String>>,
    /// The task's id or key. Needed only if you hold several.
    task: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
struct OnDecision {
    /// Its id (`dec_…`).
    decision: String,
}

#[derive(Deserialize, JsonSchema)]
struct Patience {
    /// Seconds to wait for the answer: 50 by default, and at most.
    wait: Option<u32>,
}

pub(super) fn tools() -> Vec<Tool> {
    // Any agent that writes can meet an approval rule, with or without a run.
    let asking = Vec::from_iter(Permissions::all().iter().filter(|key| *key == TaskClaim || can_be_ruled(*key)));
    vec![
        Tool::new(
            "runs_ask",
            Writes,
            &[TaskClaim],
            "Ask the people behind the task that you hold, when you cannot go on without them. If status is still pending, wait on with decisions_get; do not ask again.",
            async |me: Agent, (Question { text, options, task }, patience): (Question, Patience)| {
                let run = me.muster.own_run(&me.caller, &me.ws, task.as_deref()).await?;
                let asked =
                    me.muster.ask_question(&me.caller, run.as_str(), NewQuestion { text, options, kind: None }).await?;
                // The question is asked, so an error now would only make the model ask it twice.
                Ok(answer_to(&me, asked.id.as_str(), patience).await.unwrap_or(AnyDecision::OfRun(asked)))
            },
        ),
        Tool::new(
            "decisions_get",
            Reads,
            &asking,
            "Wait for the answer to what you asked, or for the approval of a held action. Repeat it while status is pending.",
            async |me: Agent, (on, patience): (OnDecision, Patience)| answer_to(&me, &on.decision, patience).await,
        ),
    ]
}

async fn answer_to(me: &Agent, decision: &str, patience: Patience) -> Result<AnyDecision> {
    let wait = Some(patience.wait.unwrap_or(me.longest_wait).min(me.longest_wait));
    tokio::select! {
        biased;
        () = me.call.cancelled() => me.muster.any_decision(&me.caller, decision, Waiting::default()).await,
        outcome = me.muster.any_decision(&me.caller, decision, Waiting { wait }) => outcome,
    }
}
