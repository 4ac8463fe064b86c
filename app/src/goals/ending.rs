//! Ending a sprint.

use leptos::prelude::*;
use muster_model::goals::Goal;
use muster_model::sprints::EndSprint;

use super::{ENDED_SPRINT, SPRINT};
use crate::data::{Call, Fields, FormState, Outcome};
use crate::projects::CurrentProject;
use crate::ui::{CancelButton, Choice, Dialogs, Form, Select, Submit, counted};

#[server(prefix = "/fn", endpoint = "goals/end", protocol = Call)]
async fn post_ending(project: String, goal: String, input: EndSprint) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    muster.end_sprint(&caller, &project, &goal, input).await?;
    Ok(())
}

pub(super) fn ask(dialogs: Dialogs, here: CurrentProject, goal: Memo<Goal>) {
    let (project, seen) = (here.id(), goal.get_untracked());
    let (id, left) = (seen.id.to_string(), seen.progress.total - seen.progress.done);
    let mut others = here.data.peek().goals.clone();
    others.retain(|other| other.value != id && other.description != ENDED_SPRINT);
    // Ids are in the order of creation.
    let next =
        others.iter().find(|other| other.description == SPRINT && other.value > id).map(|next| next.value.clone());
    others.push(Choice::new("", "No goal"));
    dialogs.open(format!("End {}?", seen.title), move || {
        let (form, project, id) = (FormState::new("end-sprint"), project.clone(), id.clone());
        let (choices, value) = (others.clone(), next.clone().unwrap_or_default());
        let end = move |fields: Fields| {
            let input = EndSprint { next_goal_id: fields.optional("next_goal_id"), version: None };
            form.send(post_ending(project.clone(), id.clone(), input), move |()| dialogs.close());
        };
        let hint = format!("{} unfinished. Statuses and assignees stay as they are.", counted(left, "task is", "tasks are"));
        view! {
            <Form form on_submit=end>
                <p>
                    "Its chart and totals stay as they are now, and no task can join it any more. This cannot be undone."
                </p>
                <Select form name="next_goal_id" label="Move unfinished tasks to" choices value hint />
                <Submit form label="End sprint">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
