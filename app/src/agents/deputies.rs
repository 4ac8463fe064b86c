//! Naming the people who may answer an agent's prompts for permission.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::agents::{Agent, AgentChange};
use muster_model::ids::MemberId;
use muster_model::members::{MemberKind, MemberName};

use super::controls::update_agent;
use crate::data::{Data, Fields, FormState, Found, Outcome, Saved, lookup};
use crate::frame::Frame;
use crate::members::{Candidates, find_members};
use crate::ui::{CancelButton, Choice, Dialogs, Form, Picker, PickerField, Submit};

/// For the agent's sponsor.
pub(super) fn edit_deputies(dialogs: Dialogs, frame: Data<Frame>, agent: Memo<Agent>) {
    let (first, ws, own) = (agent.get_untracked(), frame.workspace_id(), frame.peek().own.clone());
    // A sponsor who may not read the member list still knows the members of the agent's own project.
    let among = match own.permissions.contains(Permission::MemberRead) {
        true => Some(Candidates::Workspace(ws.clone())),
        false => first.project_id.as_ref().map(|project| Candidates::Project(project.to_string())),
    };
    dialogs.open("Who else may answer its prompts?", move || {
        let (ws, id) = (ws.clone(), first.member.id.to_string());
        let form = FormState::new("deputies").editing(id.clone(), move || {
            let now = agent.try_get()?;
            Some(Saved::at(now.member.version).ticks("deputy_ids", ids_of(&now.deputies)))
        });
        let picker = people_picker(among.clone(), own.member.id.clone(), first.deputies.clone());
        let save = move |fields: Fields| {
            let deputy_ids = Some(fields.ticks_over_saved("deputy_ids"));
            let change = AgentChange { deputy_ids, version: form.version(), ..Default::default() };
            form.send(update_agent(ws.clone(), id.clone(), change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <p>
                    "A deputy decides in your place whether the agent may run a command or change a file on its "
                    "machine, for the tasks that they can read."
                </p>
                <PickerField form name="deputy_ids" label="Deputies" picker />
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn ids_of(people: &[MemberName]) -> Vec<String> {
    people.iter().map(|person| person.id.to_string()).collect()
}

/// The present deputies stay in the list, even those who could not be chosen again.
fn people_picker(among: Option<Candidates>, sponsor: MemberId, present: Vec<MemberName>) -> Signal<Picker> {
    let find = move |words| other_people(among.clone(), sponsor.clone(), words);
    let first = lookup(Signal::stored(Some(String::new())), find.clone()).found;
    Signal::derive(move || {
        let (found, chosen) = (first.get(), ids_of(&present));
        let is_whole = found.as_ref().is_some_and(|found| !found.is_cut);
        let mut choices = found.unwrap_or_default().choices;
        let unlisted = present.iter().cloned().map(Choice::of_member);
        let unlisted: Vec<_> = unlisted.filter(|one| choices.iter().all(|other| other.value != one.value)).collect();
        choices.extend(unlisted);
        let mut picker = Picker::new("Deputies", choices).with_chosen(chosen);
        picker.takes_many = true;
        if is_whole { picker } else { picker.finding(find.clone()) }
    })
}

async fn other_people(among: Option<Candidates>, sponsor: MemberId, words: String) -> Outcome<Found> {
    let Some(among) = among else { return Ok(Found::default()) };
    let mut found = find_members(among, words).await?;
    let is_another_person = |member: &MemberName| member.kind == MemberKind::Human && member.id != sponsor;
    found.choices.retain(|choice| choice.member.as_ref().is_some_and(is_another_person));
    Ok(found)
}
