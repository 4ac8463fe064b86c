//! The provider's groups that give places on a workspace's teams.

use leptos::prelude::*;
use muster_model::admission::{GroupMapping, NewGroupMapping};
use muster_model::ids::TeamId;

use super::{TOPICS, footing, not_loaded, state_badge};
use crate::data::{Call, Data, Fields, FormState, Loader, Outcome};
use crate::frame::Frame;
use crate::ui::{
    Button, CancelButton, Choice, Confirmation, Dialogs, Field, Form, Section, Select, Submit, Symbol, Toaster, rows,
};

/// With the teams to choose from.
type Mappings = (Vec<GroupMapping>, Vec<(TeamId, String)>);

#[server(prefix = "/fn", endpoint = "admission/groups", protocol = Call)]
async fn load_group_mappings(ws: String) -> Outcome<Mappings> {
    let (muster, caller) = crate::data::requester()?;
    Ok((muster.group_mappings(&caller, &ws).await?.items, muster.team_names(&caller, &ws).await?))
}

#[server(prefix = "/fn", endpoint = "admission/map_group", protocol = Call)]
async fn map_group(ws: String, input: NewGroupMapping) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.map_group(&caller, &ws, input).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "admission/take_over_group", protocol = Call)]
async fn take_over_group(ws: String, rule: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.take_over_group_mapping(&caller, &ws, &rule).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "admission/unmap_group", protocol = Call)]
async fn unmap_group(ws: String, rule: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.unmap_group(&caller, &ws, &rule).await?)
}

pub(super) fn section(frame: Data<Frame>, has_provider: bool) -> AnyView {
    let ws = frame.workspace_id();
    let loader = Loader::new(TOPICS, move || load_group_mappings(ws.clone()));
    let lead = if has_provider {
        "At each sign-in through the provider, members get the teams of their groups, and lose those that a former group gave. What was decided by hand stays."
    } else {
        "This server has no identity provider, so no group can give a place on a team. Whoever hosts it can set one up."
    };
    view! {
        <Section title="Groups and teams" lead>
            {loader.show(move |mappings| list(frame, mappings, has_provider), not_loaded)}
        </Section>
    }
    .into_any()
}

fn list(frame: Data<Frame>, loaded: Data<Mappings>, has_provider: bool) -> AnyView {
    let (dialogs, toaster) = (Dialogs::current(), Toaster::current());
    let (mappings, has_teams) = (loaded.part(|all| all.0.clone()), loaded.part(|all| !all.1.is_empty()));
    let add = move || {
        let teams = loaded.peek().1.iter().map(|(id, name)| Choice::new(id.to_string(), name.clone())).collect();
        ask_for_a_mapping(dialogs, frame.workspace_id(), teams);
    };
    let next_step = move || match has_teams.get() {
        true => view! { <Button label="Map a group" symbol=Symbol::PLUS on_click=add /> }.into_any(),
        false => view! { <a href=frame.href("/teams")>"Create a team first"</a> }.into_any(),
    };
    let item = move |mapping: Memo<GroupMapping>| row(frame, dialogs, toaster, mapping);
    view! {
        <div class="form">
            <ul class="card-list" hidden=move || mappings.read().is_empty()>
                {rows(move || mappings.get(), |mapping| mapping.id.to_string(), item)}
            </ul>
            <p class="muted" hidden=move || !has_provider || !mappings.read().is_empty()>
                "No group is mapped."
            </p>
            <div hidden=!has_provider>{next_step}</div>
        </div>
    }
    .into_any()
}

fn row(frame: Data<Frame>, dialogs: Dialogs, toaster: Toaster, mapping: Memo<GroupMapping>) -> AnyView {
    let details = move || {
        let GroupMapping { team_name, state, granter, .. } = mapping.get();
        format!("To the team {team_name} · {}", footing(state, &granter))
    };
    let may_take_over = move || {
        let GroupMapping { state, granter, .. } = mapping.get();
        state == muster_model::admission::RuleState::Ended || granter.id != frame.get().own.member.id
    };
    let take_over = move || {
        let request = take_over_group(frame.workspace_id(), mapping.get_untracked().id.to_string());
        toaster.attempt(request, "The mapping now rests on your rights.");
    };
    let remove = move || {
        let (GroupMapping { id, group, team_name, .. }, ws) = (mapping.get_untracked(), frame.workspace_id());
        let consequences = format!("Those whom it put on {team_name} stay there, also once they leave the group.");
        let asked = Confirmation::new(format!("Remove the mapping of {group}?"), consequences, "Remove mapping");
        dialogs.confirm(asked, move || unmap_group(ws.clone(), id.to_string()));
    };
    view! {
        <li>
            <div class="grow">
                <strong>
                    <bdi>{move || mapping.get().group}</bdi>
                </strong>
                <small>{details}</small>
            </div>
            {move || state_badge(mapping.read().state)}
            <div class="actions">
                <Show when=may_take_over>
                    <Button label="Take over" tone="quiet" on_click=take_over />
                </Show>
                <Button label="Remove" tone="quiet" on_click=remove />
            </div>
        </li>
    }
    .into_any()
}

fn ask_for_a_mapping(dialogs: Dialogs, ws: String, teams: Vec<Choice>) {
    dialogs.open("Map a group", move || {
        let (form, ws, teams) = (FormState::new("group-mapping"), ws.clone(), teams.clone());
        let save = move |fields: Fields| {
            let input = NewGroupMapping { group: fields.text("group"), team_id: fields.text("team_id") };
            form.send(map_group(ws.clone(), input), move |()| dialogs.close());
        };
        let hint = "Exactly as the provider sends it, with the same capitals. Entra sends a group's id, not its name.";
        view! {
            <Form form on_submit=save>
                <Field form name="group" label="Group" hint autofocus=true />
                <Select form name="team_id" label="Team" choices=teams />
                <p class="hint">"This rests on your rights. It pauses while you could not put someone on this team."</p>
                <Submit form label="Map group">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
