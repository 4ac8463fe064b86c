//! A member's place on a team: giving one, and setting when it ends.

use std::sync::Arc;

use leptos::prelude::*;
use muster_model::members::Member;
use muster_model::teams::{Team, TeamPlace};
use muster_model::{Error, Timestamp};

use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::members::{Candidates, MemberField};
use crate::ui::{CancelButton, Dialogs, EndQuestion, Form, Submit, Tenure, TermField, Toaster};

/// Answers with the end that the place has now, which may be earlier than the one that was asked for.
#[server(prefix = "/fn", endpoint = "teams/place", protocol = Call)]
pub(super) async fn set_place(
    ws: String,
    team: String,
    member: String,
    is_on: bool,
    place: Option<TeamPlace>,
) -> Outcome<Option<Timestamp>> {
    let (muster, caller) = crate::data::requester()?;
    if !is_on {
        return Ok(muster.remove_from_team(&caller, &ws, &team, &member).await.map(|()| None)?);
    }
    let team = muster.place_on_team(&caller, &ws, &team, &member, place.unwrap_or_default()).await?;
    Ok(team.places_ending.get(&member).copied())
}

pub(super) fn ask_whom_to_add(dialogs: Dialogs, frame: Data<Frame>, team: Team) {
    let ws = frame.workspace_id();
    dialogs.open(format!("Add to {}", team.name), move || {
        let (form, toaster, among) = (FormState::new("add"), Toaster::current(), Candidates::Workspace(ws.clone()));
        let (ws, team) = (ws.clone(), team.clone());
        let add = move |fields: Fields| {
            let Some(member) = fields.optional("member_id") else {
                return form.error.set(Some(Error::invalid("member_id", "Choose a member.")));
            };
            // Someone who is on the team already keeps their end, unless another is given.
            let end = fields.instant("expires_at");
            let (expected, fact) =
                (end.or(team.places_ending.get(&member).copied()), format!("They are on {}", team.name));
            let place = Some(TeamPlace { expires_at: end.map(Some), seen_expires_at: None });
            form.send(set_place(ws.clone(), team.id.to_string(), member, true, place), move |given| {
                dialogs.close();
                if given.is_some() {
                    toaster.say_until(&fact, expected, given);
                }
            });
        };
        view! {
            <Form form on_submit=add>
                <MemberField form name="member_id" label="Member" among nobody="Choose someone" />
                <TermField form />
                <Submit form label="Add to team">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

/// `member` lives as long as their row does.
pub(super) fn ask_for_the_end(dialogs: Dialogs, frame: Data<Frame>, team: Memo<Team>, member: Memo<Member>) {
    let (ws, Team { id: team_id, name: team_name, .. }) = (frame.workspace_id(), team.get_untracked());
    let (id, name) = member.with_untracked(|member| (member.id.to_string(), member.display_name.clone()));
    let (key, gone) = (id.clone(), format!("The place of {name} on {team_name} has ended since you opened this."));
    let question = EndQuestion {
        title: format!("When does the place of {name} on {team_name} end?"),
        subject: id.clone(),
        fact: format!("{name} is on {team_name}"),
        present: Arc::new(move || {
            let end = member.try_with(|_| ()).and(team.try_with(|team| team.places_ending.get(&key).copied()));
            end.map(|end| Tenure { end, version: None }).ok_or_else(|| gone.clone())
        }),
        save: Arc::new(move |seen, end| {
            let place = TeamPlace { expires_at: Some(end), seen_expires_at: Some(seen.end) };
            set_place(ws.clone(), team_id.to_string(), id.clone(), true, Some(place)).into()
        }),
    };
    question.ask(dialogs);
}
