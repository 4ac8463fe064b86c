//! Choosing a member.

use leptos::prelude::*;
use muster_model::members::MemberName;

use crate::data::{Call, FormState, Found, Outcome, lookup};
use crate::ui::{Choice, Picker, PickerField};

/// Which members to offer.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Candidates {
    /// The active members who can read this project.
    Project(String),
    /// They, and then those who are gone from it but still have tasks there.
    AssigneesOf(String),
    /// The active members who can work on its tasks.
    WorkersOf(String),
    /// Those of them who can review its tasks.
    ReviewersOf(String),
    /// The active agents who can read this project.
    AgentsOf(String),
    /// The active members of this workspace.
    Workspace(String),
    /// Those of them who stay when this member goes: neither they nor their agents.
    Heirs { ws: String, leaving: String },
    /// The agents of this workspace. Without `member:read`, the reader's own.
    AgentsIn(String),
}

#[server(prefix = "/fn", endpoint = "members/find", protocol = Call)]
pub async fn find_members(among: Candidates, q: String) -> Outcome<Found> {
    let (muster, caller) = crate::data::requester()?;
    Ok(members_found(&muster, &caller, among, q).await?)
}

#[cfg(feature = "ssr")]
pub async fn members_found(
    muster: &muster_core::Muster,
    caller: &muster_core::Caller,
    among: Candidates,
    q: String,
) -> muster_model::Result<Found> {
    use muster_model::members::MemberFilter;
    use muster_model::projects::ProjectMemberFilter;
    use muster_model::{Keyed, Page, Permission};

    let former = match &among {
        Candidates::AssigneesOf(project) => muster.former_assignees(caller, project, &q).await?,
        _ => Vec::new(),
    };
    let (q, assignable, paging) = (Some(q), Some(true), Default::default());
    let (kind, can) = match among {
        Candidates::AgentsOf(_) | Candidates::AgentsIn(_) => (Some("agent".to_owned()), None),
        Candidates::WorkersOf(_) => (None, Some(Permission::TaskClaim.key().to_owned())),
        Candidates::ReviewersOf(_) => (None, Some(Permission::TaskReview.key().to_owned())),
        Candidates::Project(_) | Candidates::AssigneesOf(_) | Candidates::Workspace(_) | Candidates::Heirs { .. } => {
            (None, None)
        }
    };
    let leaving = match &among {
        Candidates::Heirs { leaving, .. } => Some(leaving.clone()),
        _ => None,
    };
    let mut page = match among {
        Candidates::AgentsIn(ws) if !muster.own_permissions(caller, &ws).await?.contains(Permission::MemberRead) => {
            muster.agents(caller, &ws, &paging).await?.map(|agent| {
                let (id, kind, display_name) = (agent.member.id, agent.member.kind, agent.member.display_name);
                (MemberName { id, kind, display_name, sponsor_name: agent.member.sponsor_name }, None)
            })
        }
        Candidates::Workspace(ws) | Candidates::Heirs { ws, .. } | Candidates::AgentsIn(ws) => {
            let mut list = muster
                .members(caller, &ws, &MemberFilter { q, assignable, kind, ..Default::default() }, &paging)
                .await?;
            let is_leaving = |id: &muster_model::ids::MemberId| Some(id.to_string()) == leaving;
            list.items.retain(|member| !is_leaving(&member.id) && !member.sponsor_id.as_ref().is_some_and(is_leaving));
            Page { items: list.items, next_cursor: list.next_cursor }.map(|member| {
                let (id, kind, display_name) = (member.id, member.kind, member.display_name);
                (MemberName { id, kind, display_name, sponsor_name: member.sponsor_name }, member.email)
            })
        }
        Candidates::Project(project)
        | Candidates::AssigneesOf(project)
        | Candidates::WorkersOf(project)
        | Candidates::ReviewersOf(project)
        | Candidates::AgentsOf(project) => {
            let filter = ProjectMemberFilter { q, assignable, kind, can, ..Default::default() };
            muster.project_members(caller, &project, &filter, &paging).await?.map(|member| {
                let (id, kind, display_name) = (member.member_id, member.kind, member.display_name);
                (MemberName { id, kind, display_name, sponsor_name: member.sponsor_name }, member.email)
            })
        }
    };
    let present = page.items.len();
    page.items.extend(former.into_iter().map(|member| (member, None)));
    let mut choices = told_apart(&page.items);
    for choice in &mut choices[present..] {
        choice.description = format!("No longer here. {}", choice.description).trim_end().to_owned();
    }
    Ok(Found { choices, is_cut: page.next_cursor.is_some() })
}

/// Namesakes get their address, or for a reader who may not see that, the end of their id.
#[cfg(feature = "ssr")]
fn told_apart(members: &[(MemberName, Option<String>)]) -> Vec<Choice> {
    let choice = |(member, address): &(MemberName, Option<String>)| {
        let choice = Choice::of_member(member.clone());
        let is_alike = |other: &MemberName| {
            other.id != member.id
                && other.sponsor_name == member.sponsor_name
                && other.display_name.to_lowercase() == member.display_name.to_lowercase()
        };
        if !members.iter().any(|(other, _)| is_alike(other)) {
            return choice;
        }
        let end_of_id = || format!("Member …{}", &choice.value[choice.value.len().saturating_sub(4)..]);
        let description = format!("{} {}", choice.description, address.clone().unwrap_or_else(end_of_id));
        choice.described(description.trim())
    };
    members.iter().map(choice).collect()
}

#[component]
pub fn MemberField(
    form: FormState,
    name: &'static str,
    label: &'static str,
    among: Candidates,
    /// What the choice of nobody is called.
    #[prop(default = "Nobody")]
    nobody: &'static str,
    /// The member who is chosen now. They stay in the list even if they could not be chosen again.
    #[prop(optional_no_strip)]
    present: Option<MemberName>,
) -> impl IntoView {
    let asked = among.clone();
    // The first of them are loaded with the form, so that a draft or a colleague's change can choose one.
    let first = lookup(Signal::stored(Some(String::new())), move |q| find_members(asked.clone(), q)).found;
    let picker = Signal::derive(move || {
        let (found, among) = (first.get(), among.clone());
        let is_whole = found.as_ref().is_some_and(|found| !found.is_cut);
        let mut choices = vec![Choice::new("", nobody)];
        choices.extend(found.unwrap_or_default().choices);
        let chosen = present.as_ref().map(|member| member.id.to_string()).unwrap_or_default();
        if choices.iter().all(|choice| choice.value != chosen) {
            choices.extend(present.clone().map(Choice::of_member));
        }
        let picker = Picker::new(label, choices).with_chosen([chosen]);
        if is_whole { picker } else { picker.finding(move |q| find_members(among.clone(), q)) }
    });
    view! { <PickerField form name label picker /> }
}
