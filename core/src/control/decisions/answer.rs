//! A person answers. The workspace's lock makes one answer win.

use muster_model::audit::Action;
use muster_model::decisions::{Decision, DecisionAnswer, DecisionKind, DecisionStatus};
use muster_model::ids::MemberId;
use muster_model::policy::runs;
use muster_model::{Error, ErrorCode, Permission, Result, limits};

use super::read::{Judged, load};
use crate::access::audit::Event;
use crate::access::{Place, Read, Write};
use crate::control::runs::{Parties, Reader, resume_unless_waiting};
use crate::text::input::{Form, given};
use crate::work::inbox;
use crate::{Caller, Muster};

impl Muster {
    pub async fn answer_decision(&self, caller: &Caller, id: &str, input: DecisionAnswer) -> Result<Decision> {
        // A visitor of a public project is refused as at every other write.
        self.admit_to_write(caller, Place::Decision(id), Permission::ProjectRead).await?;
        let Read { mut db, .. } = self.read(caller, Place::Decision(id), Permission::ProjectRead).await?;
        let run: String = sql!("SELECT run_id FROM decisions WHERE id = $1", id).one(&mut db).await?;
        let (mut write, task, parties) = self.take_up_run(caller, &run, Permission::ProjectRead).await?;
        let Judged { view: decision, relation } = load(&mut write.tx, &write.actor, id).await?;
        write.actor.check(runs::may_answer(&write.actor.facts, relation, decision.kind))?;
        check_pending(&decision)?;
        let answer = checked(&decision, &input)?;

        let record =
            "UPDATE decisions SET status = 'answered', answer = $2, answered_by = $3, ended_at = $4 WHERE id = $1";
        sql!(record, id, answer, write.actor.member.id, self.now()).execute(&mut write.tx).await?;
        stop_waiting(&mut write, &parties).await?;
        // The log holds no text of anyone's, but it does say which of the options was chosen.
        let chosen = decision.options.iter().position(|option| *option == answer).map(|place| place + 1);
        let event = Event::about(Action::DecisionAnswered, &task).set("run_id", run).set("decision_id", id);
        let answered = load(&mut write.tx, &write.actor, id).await?.view;
        write.commit(event.change_optional("option", None::<usize>, chosen)).await?;
        Ok(answered)
    }
}

fn check_pending(decision: &Decision) -> Result<()> {
    let message = match (decision.status, &decision.answered_by) {
        (DecisionStatus::Pending, _) => return Ok(()),
        (_, Some(member)) => {
            format!("{} has answered this already. To add something, comment on the task.", member.display_name)
        }
        (_, None) => "Its run has ended, so this needs no answer any more.".to_owned(),
    };
    Err(ErrorCode::InvalidTransition.saying(message))
}

fn checked(decision: &Decision, input: &DecisionAnswer) -> Result<String> {
    match (given(&input.text), given(&input.option)) {
        (Some(text), None) => {
            let mut form = Form::default();
            let text = form.short_text("text", text, limits::QUESTION);
            form.finish().map(|()| text)
        }
        (None, Some(option)) if decision.options.iter().any(|offered| offered == option) => Ok(option.to_owned()),
        (None, Some(_)) => {
            Err(Error::invalid("option", "Give one of the decision's options to the letter, or text instead."))
        }
        (Some(_), Some(_)) => Err(Error::invalid("option", "Give either an option or text.")),
        (None, None) => Err(Error::invalid("text", "Write an answer, or choose an option.")),
    }
}

/// The run goes on if nothing else is pending, and the inbox lets go of those whom nothing else waits for.
async fn stop_waiting(write: &mut Write, run: &Parties) -> Result<()> {
    let pending = sql!("SELECT DISTINCT kind FROM decisions WHERE run_id = $1 AND status = 'pending'", run.run_id);
    let pending: Vec<_> =
        pending.all::<DecisionKind>(&mut write.tx).await?.into_iter().map(|kind| (run, kind)).collect();
    resume_unless_waiting(&mut write.tx, &run.run_id).await?;
    let still_asked = Reader::in_project(&write.actor)?.answerers(&mut write.tx, &pending).await?;
    let still_asked: Vec<MemberId> = still_asked.into_iter().flatten().map(|member| member.id).collect();
    inbox::settle_questions(write, &run.task_id, &still_asked).await
}
