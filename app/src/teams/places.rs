//! A member's place on a team: giving one, and setting when it ends.

use leptos::prelude::*;
use muster_model::members::Member;
use muster_model::teams::{Team, TeamPlace};
use muster_model::{Error, ErrorCode, Timestamp};

use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::members::{Candidates, MemberField};
use crate::ui::{CancelButton, Dialogs, Form, Submit, TermField, Toaster};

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
pub(super) fn ask_for_the_end(dialogs: Dialogs, frame: Data<Frame>, team: Team, member: Memo<Member>) {
    let (ws, seen) = (frame.workspace_id(), member.get_untracked());
    dialogs.open(format!("When does the place of {} end?", seen.display_name), move || {
        let (ws, team_id, id) = (ws.clone(), team.id.to_string(), seen.id.to_string());
        // The id keeps the drafts for several members apart.
        let (form, toaster) = (FormState::new("end").editing(id.clone(), || None), Toaster::current());
        let (at, fact) = (team.places_ending.get(&id).copied(), format!("{} is on {}", seen.display_name, team.name));
        let save = move |fields: Fields| {
            // The same request adds a member, so it would undo a removal that was made meanwhile.
            if member.try_with_untracked(|_| ()).is_none() {
                return form.error.set(Some(ErrorCode::InvalidTransition.saying("They are no longer on this team.")));
            }
            let (end, fact) = (fields.instant("expires_at"), fact.clone());
            let place = Some(TeamPlace { expires_at: Some(end), seen_expires_at: Some(at) });
            form.send(set_place(ws.clone(), team_id.clone(), id.clone(), true, place), move |given| {
                dialogs.close();
                toaster.say_until(&fact, end, given);
            });
        };
        view! {
            <Form form on_submit=save>
                <TermField form at />
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
