//! The form for what a workspace demands of a sign-in, with the preview of who does not meet it.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::demands::{Demands, DemandsPreview, DemandsQuery, FallingShort};
use muster_model::roles::SystemRole;
use muster_model::workspaces::WorkspaceChange;

use super::settings::update_workspace;
use super::too_weak::way_to_meet;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved};
use crate::frame::Frame;
use crate::ui::{CancelButton, Checkbox, Dialogs, Field, Form, Section, Submit, Toaster, counted};

const SSO: &str = "require_sso";
const FACTOR: &str = "require_second_factor";
const DAYS: &str = "fresh_sign_in_days";

#[server(prefix = "/fn", endpoint = "workspaces/unmet_demands", protocol = Call)]
async fn load_preview(ws: String, asked: DemandsQuery) -> Outcome<DemandsPreview> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.preview_demands(&caller, &ws, &asked, &Default::default()).await?)
}

/// `provider` is the name of the server's provider, if it has one.
pub(super) fn demands_section(frame: Data<Frame>, provider: Option<String>) -> AnyView {
    let is_owner = frame.part(|frame| frame.own.member.role == SystemRole::Owner.key());
    let for_others = move || {
        let text = match frame.get().own.workspace.demands().in_words().as_str() {
            "" => "A password is enough here. Only an owner can change that.".to_owned(),
            demands => format!("This workspace asks for {demands}. Only an owner can change that."),
        };
        view! { <p>{text}</p> }
    };
    let provider = StoredValue::new(provider);
    view! {
        <Section
            title="Demands"
            lead="Whoever does not meet them is led through it at their next visit. Until they can, their agents and their mail are held."
        >
            <Show when=move || is_owner.get() fallback=for_others>
                {demands_form(frame, provider.get_value())}
            </Show>
        </Section>
    }
    .into_any()
}

fn demands_form(frame: Data<Frame>, provider: Option<String>) -> AnyView {
    let (toaster, dialogs) = (Toaster::current(), Dialogs::current());
    let typed = |days: Option<i64>| days.map(|days| days.to_string()).unwrap_or_default();
    let form = FormState::new("demands").editing(frame.workspace_id(), move || {
        let now = &frame.try_get()?.own.workspace;
        let saved = Saved::at(now.version).flag(SSO, now.require_sso).flag(FACTOR, now.require_second_factor);
        Some(saved.text(DAYS, typed(now.fresh_sign_in_days)))
    });
    let saved = frame.peek().own.workspace.demands();

    let review = move |fields: Fields| {
        let (require_sso, require_second_factor) = (fields.is_checked(SSO), fields.is_checked(FACTOR));
        let fresh_sign_in_days = fields.number(DAYS).filter(|_| require_sso || fields.is_changed(DAYS));
        let demands = Demands { require_sso, require_second_factor, fresh_sign_in_days };
        // All three are sent, so that what is saved is what was previewed. The version catches another owner's change.
        let change = WorkspaceChange {
            require_sso: Some(require_sso),
            require_second_factor: Some(require_second_factor),
            fresh_sign_in_days: Some(fresh_sign_in_days),
            version: form.version(),
            ..Default::default()
        };
        if demands == Demands::default() || fresh_sign_in_days == Some(0) {
            let request = update_workspace(frame.workspace_id(), change);
            return form.send(request, move |()| toaster.say("The demands are saved."));
        }
        let asked = DemandsQuery {
            require_sso: change.require_sso,
            require_second_factor: change.require_second_factor,
            fresh_sign_in_days: Some(fresh_sign_in_days.unwrap_or(0)),
        };
        form.try_out(load_preview(frame.workspace_id(), asked), move |preview| {
            let (ws, here) = (frame.workspace_id(), frame.href("/sign-in"));
            dialogs.open(format!("Ask for {}?", demands.in_words()), move || {
                let (asking, ws, change) = (FormState::new("confirm-demands"), ws.clone(), change.clone());
                let save = move |_: Fields| {
                    asking.send(form.leave_to(update_workspace(ws.clone(), change.clone()).into()), move |()| {
                        dialogs.close();
                        toaster.say("The demands are saved.");
                    });
                };
                let (who, ending) = (who_falls_short(&preview), ending(asking, &preview, &here));
                view! {
                    <Form form=asking on_submit=save>
                        {who}
                        {ending}
                    </Form>
                }
            });
        });
    };
    let offers_sso = provider.is_some() || saved.require_sso;
    let about_the_provider = match (provider, saved.require_sso) {
        (Some(name), _) => view! { <p class="hint">"This server's provider is " <bdi>{name}</bdi> "."</p> }.into_any(),
        (None, true) => view! {
            <p class="notice warning">
                "This server has no provider any more, so nobody can sign in to this workspace anew. Ask its host to restore it, or turn this off."
            </p>
        }
        .into_any(),
        (None, false) => view! { <p class="hint">"To require single sign-on too, ask this server's host to set up a provider."</p> }
        .into_any(),
    };
    let single_sign_on = offers_sso.then(|| {
        view! {
            <Checkbox
                name=SSO
                label="Require single sign-on"
                hint="Everyone, guests included, must sign in through the provider."
                checked=saved.require_sso
            />
            <Field
                form
                name=DAYS
                label="Days between sign-ins at the provider"
                kind="number"
                value=typed(saved.fresh_sign_in_days)
                optional=true
                hint="For a provider without SCIM: someone who is deactivated there stops here within so many days, with their agents. Leave it empty for no limit."
            />
        }
    });
    view! {
        <Form form on_submit=review>
            <Checkbox
                name=FACTOR
                label="Require a second factor"
                hint="Everyone, guests included, must use a passkey or a code from an authenticator."
                checked=saved.require_second_factor
            />
            {single_sign_on}
            {about_the_provider}
            <Submit form label="Save demands" tone="" />
        </Form>
    }
    .into_any()
}

fn who_falls_short(preview: &DemandsPreview) -> AnyView {
    if preview.people == 0 {
        return view! { <p>"Everyone's account can meet this. Some may have to sign in once more."</p> }.into_any();
    }
    let agents = match preview.agents {
        0 => "No agent is held.".to_owned(),
        count => format!(
            "{} will be held until then. Tasks that an agent has in progress return to the queue.",
            counted(count, "agent", "agents")
        ),
    };
    let summary = format!(
        "{} cannot open this workspace until they meet this. {agents}",
        counted(preview.people, "person", "people")
    );
    let row = |FallingShort { member, email, shortfall, agents }: FallingShort| {
        let names: Vec<_> = agents.into_iter().map(|agent| agent.display_name).collect();
        let held = (!names.is_empty()).then(|| view! { <small>"Held: " <bdi>{names.join(", ")}</bdi></small> });
        view! {
            <li>
                <span>
                    <strong>
                        <bdi>{member.display_name}</bdi>
                    </strong>
                    {format!(" {}", shortfall.of_a_person())}
                </span>
                <small>{email}</small>
                {held}
            </li>
        }
    };
    let further = preview.people - preview.items.len() as i64;
    view! {
        <p>{summary}</p>
        <ul class="falling-short" tabindex="0" aria-label="People who do not meet this">
            {preview.items.iter().cloned().map(row).collect_view()}
        </ul>
        {(further > 0).then(|| view! { <p class="muted">{format!("And {further} more.")}</p> })}
    }
    .into_any()
}

/// An owner who does not meet the demands is offered the way to do so, in place of a button that would be refused.
fn ending(form: FormState, preview: &DemandsPreview, here: &str) -> AnyView {
    let Some(own) = preview.own_shortfall else {
        return view! {
            <Submit form label="Set the demands">
                <CancelButton />
            </Submit>
        }
        .into_any();
    };
    view! {
        <p class="notice warning">{format!("You must meet this yourself first. {}", own.label())}</p>
        <div class="actions">
            <CancelButton />
            {way_to_meet(own, here)}
        </div>
    }
    .into_any()
}
