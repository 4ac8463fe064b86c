//! An agent asks, and its run waits.

use muster_model::audit::Action;
use muster_model::decisions::{Decision, DecisionKind, NewQuestion};
use muster_model::ids::{DecisionId, Id, MemberId, RunId};
use muster_model::policy::runs;
use muster_model::quotas::Quota;
use muster_model::{Error, ErrorCode, Keyed, Permission, Result, limits};

use super::read::load;
use crate::access::audit::Event;
use crate::access::{Need, Place, Read, Write};
use crate::store::keys::new_id;
use crate::text::input::{Form, given};
use crate::text::secrets::masked;
use crate::work::{inbox, tasks};
use crate::{Caller, Muster};

impl Muster {
    pub async fn ask_question(&self, caller: &Caller, run: &str, input: NewQuestion) -> Result<Decision> {
        let (mut write, task, parties) = self.take_up_run(caller, run, Permission::TaskClaim).await?;
        write.actor.check(runs::may_ask(parties.relation_to(&write.actor)))?;
        tasks::check_current(&mut write.tx, &task, Some(run)).await?;
        let (kind, text, options) = checked(input)?;
        check_room_in(&mut write, run).await?;

        let id = new_id::<DecisionId>();
        sql!(
            "INSERT INTO decisions (id, workspace_id, run_id, kind, status, created_at, options, text)
             VALUES ($1, $2, $3, $4, 'pending', $5, $6, $7)",
            id,
            write.actor.workspace.id,
            run,
            kind,
            self.now(),
            serde_json::to_string(&options).map_err(|_| ErrorCode::Internal)?,
            text,
        )
        .execute(&mut write.tx)
        .await?;
        sql!("UPDATE runs SET status = 'waiting' WHERE id = $1", run).execute(&mut write.tx).await?;

        let decision = load(&mut write.tx, &write.actor, id.as_str()).await?.view;
        let asked: Vec<MemberId> = decision.waits_for.iter().map(|member| member.id.clone()).collect();
        inbox::notify_of_a_question(&mut write, &task, &asked).await?;
        let event = Event::about(Action::DecisionAsked, &task).set("run_id", run).set("decision_id", id);
        write.commit(event.set("kind", kind.key())).await?;
        Ok(decision)
    }

    /// The run that an agent means when it names none: its token's, else its only open one, or that of the task `task`.
    pub async fn own_run(&self, caller: &Caller, workspace: &str, task: Option<&str>) -> Result<RunId> {
        let Read { mut db, actor } = match task {
            Some(task) => self.read_uncounted(caller, Place::Task(task), Permission::TaskClaim).await?,
            None => self.read(caller, Place::Workspace(workspace), Need::Membership).await?,
        };
        // Its run was stopped, but being told to claim a task would mislead it.
        actor.refuse_while_paused()?;
        task.map_or(Ok(()), |task| actor.refuse_another_run(&task.to_owned().into()))?;
        let open = sql!("SELECT id FROM runs WHERE workspace_id = $1 AND ended_at IS NULL", actor.workspace.id)
            .with("AND agent_id = ?", &actor.member.id)
            .with_some("AND id = ?", actor.run.as_ref().map(|run| &run.id))
            .with_some("AND task_id = ?", task);
        match open.then("LIMIT 2").all::<RunId>(&mut db).await?.as_slice() {
            [only] => Ok(only.clone()),
            [] => {
                Err(ErrorCode::InvalidTransition
                    .saying("You ask about a task that you are working on. Claim it first."))
            }
            _ => Err(Error::invalid("task", "You are working on several tasks. Name the one that this is about.")),
        }
    }
}

fn checked(input: NewQuestion) -> Result<(DecisionKind, String, Vec<String>)> {
    let mut form = Form::default();
    let kind = form.choice("kind", given(&input.kind)).unwrap_or(DecisionKind::Question);
    let text = masked(form.short_text("text", &input.text, limits::QUESTION));
    let mut options = Vec::new();
    for option in input.options.unwrap_or_default().iter().take(limits::OPTIONS + 1) {
        let option = masked(form.name("options", option));
        if options.contains(&option) {
            form.reject("options", "Give each option once.");
        }
        options.push(option);
    }
    if options.len() > limits::OPTIONS {
        form.reject("options", format!("Give at most {}.", limits::OPTIONS));
    }
    form.finish().map(|()| (kind, text, options))
}

async fn check_room_in(write: &mut Write, run: &str) -> Result<()> {
    let pending = sql!("SELECT COUNT(*) FROM decisions WHERE run_id = $1 AND status = 'pending'", run);
    if pending.one::<i64>(&mut write.tx).await? >= limits::OPEN_QUESTIONS {
        let problem = format!(
            "{} questions of this run are open, which is the most. Wait for an answer.",
            limits::OPEN_QUESTIONS
        );
        return Err(Error::invalid("text", problem));
    }
    write.check_room(Quota::Decisions, "text", sql!("SELECT 1 FROM decisions WHERE run_id = $1", run)).await
}
