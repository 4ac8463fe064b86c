//! Choosing a member. A small project gets a plain list, and a large one a search above it.

use leptos::prelude::*;

use crate::data::{Call, FormState, Outcome, lookup};
use crate::ui::{Choice, labelled};

/// Which members to offer.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Candidates {
    /// The active members who can read this project.
    Project(String),
    /// The active agents who can read this project.
    AgentsOf(String),
    /// The active members of this workspace.
    Workspace(String),
}

#[server(prefix = "/fn", endpoint = "members/find", protocol = Call)]
pub async fn find_members(among: Candidates, q: String) -> Outcome<crate::data::Found> {
    use muster_model::members::MemberFilter;
    use muster_model::projects::ProjectMemberFilter;

    let (muster, caller) = crate::data::requester()?;
    let (q, assignable, paging) = (Some(q), Some(true), Default::default());
    let choice = |id: String, name: String, sponsor: Option<String>| {
        Choice::new(id, name).described(sponsor.map(|sponsor| format!("Acts for {sponsor}")).unwrap_or_default())
    };
    let kind = matches!(among, Candidates::AgentsOf(_)).then(|| "agent".to_owned());
    let page = match among {
        Candidates::Project(project) | Candidates::AgentsOf(project) => muster
            .project_members(
                &caller,
                &project,
                &ProjectMemberFilter { q, assignable, kind, ..Default::default() },
                &paging,
            )
            .await?
            .map(|member| choice(member.member_id.to_string(), member.display_name, member.sponsor_name)),
        Candidates::Workspace(ws) => {
            let list =
                muster.members(&caller, &ws, &MemberFilter { q, assignable, ..Default::default() }, &paging).await?;
            muster_model::Page { items: list.items, next_cursor: list.next_cursor }
                .map(|member| choice(member.id.to_string(), member.display_name, member.sponsor_name))
        }
    };
    Ok(crate::data::Found { choices: page.items, is_cut: page.next_cursor.is_some() })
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
    present: Option<muster_model::members::MemberName>,
) -> impl IntoView {
    let words = RwSignal::new(Some(String::new()));
    let lookup = lookup(words.into(), move |q| find_members(among.clone(), q));
    let found = lookup.found;
    let needs_search = Memo::new(move |before: Option<&bool>| {
        before == Some(&true) || found.read().as_ref().is_some_and(|found| found.is_cut)
    });
    let present = present.map(|member| Choice::new(member.id.to_string(), member.display_name));
    let present_id = present.as_ref().map(|choice| choice.value.clone());
    let option = |choice: Choice, selected: bool| {
        let text = if choice.description.is_empty() {
            choice.label
        } else {
            format!("{} ({})", choice.label, choice.description)
        };
        view! {
            <option value=choice.value selected=selected>
                {text}
            </option>
        }
    };
    let others = move || {
        let choices = found.get().unwrap_or_default().choices.into_iter();
        choices
            .filter(|choice| Some(&choice.value) != present_id.as_ref())
            .map(|choice| option(choice, false))
            .collect_view()
    };
    labelled(form, name, label, None, move |id, note_id, invalid| {
        view! {
            <Show when=move || needs_search.get()>
                <input
                    type="search"
                    aria-label="Narrow the list by name"
                    placeholder="Narrow the list by name"
                    on:input=move |event| words.set(Some(event_target_value(&event)))
                />
            </Show>
            <select id=id name=name aria-describedby=note_id aria-invalid=invalid>
                <option value="">{nobody}</option>
                {present.map(|choice| option(choice, true))}
                {others}
            </select>
            {lookup.problem()}
        }
        .into_any()
    })
}
