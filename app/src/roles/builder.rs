//! Making, changing and deleting a custom role.

use leptos::prelude::*;
use muster_model::Permission::{self, *};
use muster_model::roles::{Role, RoleInUse, RoleInput, SystemRole};
use muster_model::{Keyed, Permissions};

use super::{Grantable, missing_companion};
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved};
use crate::frame::Frame;
use crate::members::Forewarning;
use crate::ui::{CancelButton, Dialogs, Field, Form, Select, Submit, counted};
use muster_model::impact::PlannedChange;

/// Every permission is in exactly one group.
#[rustfmt::skip]
pub const GROUPS: [(&str, &[Permission]); 7] = [
    ("People and access", &[MemberRead, MemberInvite, MemberManage, RoleAssign, RoleManage, TeamManage, AgentCreate, AgentManage]),
    ("The workspace", &[ProjectCreate, ProjectAdminister, WorkspaceUpdate, BudgetManage, WebhookManage, AuditRead, AuditRetain, WorkspaceDelete]),
    ("Taking part in a project", &[ProjectRead, CommentWrite, TaskUpdate, TaskClaim, TaskSubmit, TaskReview]),
    ("Planning work", &[TaskCreate, TaskAssign, TaskLink, TaskDelete, LabelManage, GoalManage, KnowledgeWrite, KnowledgeDelete]),
    ("Deciding on work", &[TaskApprove, TaskComplete, TaskHandoff, TaskCancel]),
    ("Running the queue", &[QueueOperate, RunRead, ScheduleManage, TriggerManage]),
    ("Running a project", &[ProjectUpdate, ProjectMembers, ProjectAgents, ProjectAudit, ProjectDelete]),
];

const REACH: &str =
    "Project permissions apply in the projects that are open to the workspace. You can give only what you hold.";

/// Changes the role with this key, or creates a role if no key is given.
#[server(prefix = "/fn", endpoint = "roles/save", protocol = Call)]
async fn save_role(ws: String, key: Option<String>, role: RoleInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    match key {
        Some(key) => muster.update_role(&caller, &ws, &key, role).await?,
        None => muster.create_role(&caller, &ws, role).await?,
    };
    Ok(())
}

#[server(prefix = "/fn", endpoint = "roles/delete", protocol = Call)]
async fn delete_role(ws: String, key: String, replacement: Option<String>) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_role(&caller, &ws, &key, muster_model::roles::Replacement { replacement }).await?)
}

/// `roles` are those that a new one can start from.
pub(super) fn open(dialogs: Dialogs, frame: Data<Frame>, roles: Vec<Role>, live: Option<Memo<RoleInUse>>) {
    let (ws, mine, holders) = (frame.workspace_id(), frame.peek().own.permissions, frame.href("/members?role="));
    let holders = mine.contains(MemberRead).then_some(holders);
    dialogs.open(if live.is_some() { "Edit role" } else { "New role" }, move || {
        let edited = live.and_then(|role| role.try_get_untracked());
        let (ws, key) = (ws.clone(), edited.as_ref().map(|role| role.id.clone()));
        let form = FormState::new("role").editing_row(key.clone().zip(live), |RoleInUse { role, version, .. }| {
            let saved = Saved::at(version).text("name", role.name).text("description", role.description);
            saved.ticks("permissions", role.permissions.iter().map(Keyed::key))
        });
        let within_mine = move |given: Permissions| given.without(Permissions::all().without(mine));
        let usual = || Role { name: String::new(), description: String::new(), ..SystemRole::Member.into() };
        let Role { name, description, permissions, .. } = edited.clone().map_or_else(usual, |edited| edited.role);
        let ticked = RwSignal::new(within_mine(permissions));
        let forewarning = Forewarning::new(form);
        Effect::watch(move || ticked.track(), move |(), _, _: Option<()>| forewarning.withdraw(), false);
        let save = move |fields: Fields| {
            let ([name, description], keys) =
                (["name", "description"].map(|name| fields.changed(name)), fields.changed_ticks("permissions"));
            let planned = key
                .clone()
                .zip(keys.clone())
                .map(|(role, permissions)| PlannedChange::role_permissions(role, permissions.join(",")));
            let role = RoleInput { key: None, name, description, permissions: keys, version: form.version() };
            let request = save_role(ws.clone(), key.clone(), role);
            forewarning.pass(ws.clone(), planned, move || form.send(request, move |()| dialogs.close()));
        };
        let origin = match &edited {
            Some(edited) => affected(edited, holders.as_ref().map(|holders| format!("{holders}{}", edited.id))),
            None => starting_point(roles.clone(), Callback::new(move |given| ticked.set(within_mine(given)))),
        };
        let wants = move |companion| move || missing_companion(ticked.get(), companion, "Tick that too.");
        view! {
            <div class="wide">
                <Form form on_submit=save>
                    <Field form name="name" label="Name" value=name autofocus=true />
                    <Field
                        form
                        name="description"
                        label="Description"
                        value=description
                        optional=true
                        hint="Optional. Shown to whoever chooses a role."
                    />
                    {origin}
                    <p class="hint">{REACH}</p>
                    <div class="permission-groups">
                        {GROUPS.into_iter().map(|(title, keys)| group(title, keys, ticked, mine)).collect_view()}
                    </div>
                    {wants(MemberRead)}
                    {wants(ProjectRead)}
                    {forewarning.view()}
                    <Submit form label="Save role">
                        <CancelButton />
                    </Submit>
                </Form>
            </div>
        }
    });
}

fn starting_point(roles: Vec<Role>, choose: Callback<Permissions>) -> AnyView {
    let option = |role: &Role| {
        view! {
            <option value=role.key.clone() selected=role.is(SystemRole::Member)>
                {role.name.clone()}
            </option>
        }
    };
    let options = roles.iter().filter(|role| !role.is(SystemRole::Inherit)).map(option).collect_view();
    let chosen =
        move |key: String| roles.iter().find(|role| role.key == key).map(|role| role.permissions).unwrap_or_default();
    view! {
        <div class="field">
            <label for="role-start">"Start from"</label>
            <select id="role-start" on:change=move |event| choose.run(chosen(event_target_value(&event)))>
                {options}
            </select>
        </div>
    }
    .into_any()
}

fn affected(role: &RoleInUse, holders: Option<String>) -> AnyView {
    if role.member_count + role.invitation_count == 0 {
        return view! { <p class="notice">"Nobody holds this role yet."</p> }.into_any();
    }
    view! {
        <p class="notice warning">
            "A change applies at once to "{uses(role)}", and to those members' agents. "
            {holders
                .map(|href| {
                    view! {
                        <a href=href target="_blank">
                            "See who holds it"
                        </a>
                    }
                })}
        </p>
    }
    .into_any()
}

fn uses(role: &RoleInUse) -> String {
    let members = counted(role.member_count, "member", "members");
    match role.invitation_count {
        0 => members,
        count => format!("{members} and {}", counted(count, "open invitation", "open invitations")),
    }
}

fn group(title: &'static str, keys: &[Permission], ticked: RwSignal<Permissions>, mine: Permissions) -> AnyView {
    let tick = |&key: &Permission| {
        let toggle = move |event| {
            let one = Permissions::of(&[key]);
            ticked.update(|all| *all = if event_target_checked(&event) { all.with(one) } else { all.without(one) });
        };
        view! {
            <label class="checkbox">
                <input
                    type="checkbox"
                    name="permissions"
                    value=key.key()
                    disabled=!mine.contains(key)
                    prop:checked=move || ticked.get().contains(key)
                    on:change=toggle
                />
                {key.label()}
            </label>
        }
    };
    view! {
        <fieldset>
            <legend>{title}</legend>
            {keys.iter().map(tick).collect_view()}
        </fieldset>
    }
    .into_any()
}

pub(super) fn confirm_deleting(dialogs: Dialogs, frame: Data<Frame>, all: Vec<Role>, role: RoleInUse) {
    let (ws, roles) = (frame.workspace_id(), Grantable::in_workspace(&frame.peek(), false));
    let mut choices = roles.choices.clone();
    choices.retain(|choice| choice.value != role.id && choice.value != SystemRole::Owner.key());
    dialogs.open(format!("Delete the role {}?", role.role.name), move || {
        let (form, ws, key, choices) = (FormState::new("role"), ws.clone(), role.id.clone(), choices.clone());
        let (forewarning, all) = (Forewarning::new(form), all.clone());
        let delete = move |fields: Fields| {
            let replacement = fields.optional("replacement");
            // Its holders lose what they would lose if it were cut down to its replacement.
            let planned = all
                .iter()
                .find(|role| Some(&role.key) == replacement.as_ref())
                .map(|instead| PlannedChange::role_permissions(key.clone(), instead.permissions.to_string()));
            let request = delete_role(ws.clone(), key.clone(), replacement);
            forewarning.pass(ws.clone(), planned, move || form.send(request, move |()| dialogs.close()));
        };
        let question = match role.member_count + role.invitation_count {
            0 => view! { <p>"Nobody holds it."</p> }.into_any(),
            _ => view! {
                <p>"It is in use, by "{uses(&role)}"."</p>
                <Select
                    form
                    name="replacement"
                    label="The role that they get instead"
                    choices
                    value=SystemRole::Viewer.key()
                />
                {roles.hint()}
            }
            .into_any(),
        };
        view! {
            <Form form on_submit=delete>
                <div class="form" on:change=move |_| forewarning.withdraw()>
                    {question}
                </div>
                {forewarning.view()}
                <Submit form label="Delete role" tone="danger">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_permission_is_offered_exactly_once() {
        let mut offered: Vec<_> = GROUPS.iter().flat_map(|(_, keys)| keys.iter().copied()).collect();
        offered.sort();
        assert_eq!(offered, Permission::ALL);
    }
}
