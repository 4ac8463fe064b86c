//! The page on which a person lets an MCP client connect. It works without JavaScript, and never leaves by itself.
//!
//! Its policy lets a form lead to another site, so each link on it loads its page afresh.

use leptos::prelude::*;
use leptos_router::hooks::use_location;
use muster_model::Keyed;
use muster_model::ids::ProjectId;
use muster_model::oauth::{
    CONSENT_PATH, ConnectionAccess, Consent, ConsentChoice, ConsentOffer, ConsentWorkspace, Destination,
};

use crate::address::{redirect, with_next};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::ui::{Choice, Icon, Lobby, PageHeader, PageTitle, PlainForm, RadioCards, Select, Submit, Symbol, labelled};
use crate::workspaces::way_to_meet;

#[server(prefix = "/fn", endpoint = "oauth/consent", protocol = Call)]
async fn load_consent(query: String) -> Outcome<Consent> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.oauth_consent(&caller, &query).await?)
}

#[server(prefix = "/fn", endpoint = "forms/connect_client", protocol = Call)]
async fn connect_client(query: String, input: ConsentChoice) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.grant_oauth_consent(&caller, &query, input).await?)
}

#[component]
pub fn ConsentPage() -> impl IntoView {
    // The query as it came, since the router's own reading of it would change a `state` with a percent sign.
    let query = use_location().search;
    let content = move |consent: Data<Consent>| match Consent::clone(&consent.peek()) {
        Consent::SignInFirst { query } => redirect(&with_next("/login", Some(&format!("{CONSENT_PATH}?{query}")))),
        Consent::Refused { problem, way_back } => refused(problem, way_back),
        Consent::Offer(offer) => offered(*offer),
    };
    view! { <Lobby>{page(Topics::Never, move || load_consent(query.get_untracked()), content)}</Lobby> }
}

fn in_words(destination: &Destination) -> String {
    match destination {
        Destination::Site(host) => host.clone(),
        Destination::Application(scheme) => format!("the app that opens {scheme}: links"),
        Destination::ThisComputer => "a program on this computer".to_owned(),
    }
}

fn refused(problem: String, way_back: Option<(Destination, String)>) -> AnyView {
    const TITLE: &str = "This application cannot connect";
    #[cfg(feature = "ssr")]
    if let Some(response) = use_context::<leptos_axum::ResponseOptions>() {
        response.set_status(http::StatusCode::BAD_REQUEST);
    }
    let (label, href) = match way_back {
        Some((destination, href)) => (format!("Go back to {}", in_words(&destination)), href),
        None => ("Go to the start page".to_owned(), "/".to_owned()),
    };
    view! {
        <PageTitle text=TITLE />
        <div class="failure consent">
            <Icon symbol=Symbol::ALERT />
            <h1>{TITLE}</h1>
            <p>{problem}</p>
            <p>"It was given no access."</p>
            <a class="button" href=href rel="external">
                {label}
            </a>
        </div>
    }
    .into_any()
}

fn offered(offer: ConsentOffer) -> AnyView {
    let ConsentOffer { query, signed_in_as, client_name, publisher, redirect_uri, destination, denial, workspaces } =
        offer;
    let here = format!("{CONSENT_PATH}?{query}");
    let (closed, open): (Vec<_>, Vec<_>) = workspaces.into_iter().partition(|workspace| workspace.refusal.is_some());
    let is_nowhere = closed.is_empty() && open.is_empty();
    let closed = closed.into_iter().map(|workspace| why_not_there(workspace, &here)).collect_view();
    let choices = if open.is_empty() {
        view! {
            {is_nowhere.then(|| view! { <p class="notice warning">"You are in no workspace yet. Join one first."</p> })}
            <a class="button" href=denial rel="external">
                "Cancel"
            </a>
        }
        .into_any()
    } else {
        choices(query, denial, open)
    };
    let source = publisher.map_or_else(
        || "The application itself. Nobody has checked it.".to_owned(),
        |publisher| format!("A document at {publisher}"),
    );
    let (receiver, switch) = (in_words(&destination), FormState::new("sign_out"));
    view! {
        <PageHeader
            title=format!("Connect {client_name}?")
            lead=|| {
                "It works as an assistant that you sponsor, under its own name, and never with more rights than you."
            }
        />
        <dl class="facts notice consent">
            <dt>"Access goes to"</dt>
            <dd>
                <strong>{receiver}</strong>
                <small>{redirect_uri}</small>
            </dd>
            <dt>"Named by"</dt>
            <dd>{source}</dd>
            <dt>"You are"</dt>
            <dd>{signed_in_as}</dd>
        </dl>
        {closed}
        {choices}
        <PlainForm form=switch arguments=vec![("_next", here)]>
            <Submit form=switch label="Use another account" tone="quiet" plain=true />
        </PlainForm>
    }
    .into_any()
}

fn why_not_there(ConsentWorkspace { name, refusal, .. }: ConsentWorkspace, here: &str) -> Option<AnyView> {
    let refusal = refusal?;
    let step = refusal.details.shortfall.map(|shortfall| way_to_meet(shortfall, here));
    let notice = view! {
        <div class="notice warning with-step consent">
            <p>
                <strong>"You cannot connect it in "<bdi>{name}</bdi>". "</strong>
                {refusal.message}
            </p>
            {step}
        </div>
    };
    Some(notice.into_any())
}

fn choices(query: String, denial: String, workspaces: Vec<ConsentWorkspace>) -> AnyView {
    let form = FormState::new("connect_client");
    let label = |workspace: &ConsentWorkspace| {
        let has_a_namesake =
            workspaces.iter().any(|other| other.name == workspace.name && other.slug != workspace.slug);
        if has_a_namesake { format!("{} ({})", workspace.name, workspace.slug) } else { workspace.name.clone() }
    };
    let homes: Vec<_> = workspaces.iter().map(|workspace| Choice::new(&workspace.slug, label(workspace))).collect();
    let reused: Vec<_> = workspaces
        .iter()
        .filter_map(|workspace| Some(format!("“{}” in {}", workspace.assistant_name.as_ref()?, label(workspace))))
        .collect();
    let hint = if reused.is_empty() {
        "You can end the connection on its Agents page.".to_owned()
    } else {
        format!("It already has an assistant of yours, which it keeps: {}.", reused.join(", "))
    };
    let projects = workspaces.iter().map(|workspace| (label(workspace), workspace.projects.clone())).collect();
    let access =
        |access: ConnectionAccess, description: &str| Choice::new(access.key(), access.label()).described(description);
    let accesses = vec![
        access(ConnectionAccess::Full, "It can do in projects what you can do there."),
        access(ConnectionAccess::ReadOnly, "It reads what you can read there, and changes no work."),
    ];
    let workspace = form.typed("workspace").unwrap_or_default();
    let chosen = form.typed("access").unwrap_or_else(|| ConnectionAccess::Full.key().to_owned());
    view! {
        <PlainForm form arguments=vec![("_query", query)]>
            <Select form name="workspace" label="Workspace" choices=homes value=workspace hint />
            {project_field(form, projects)}
            <RadioCards name="access" label="What may it do?" choices=accesses value=chosen />
            <p class="hint">"Connect only if you began this yourself, just now."</p>
            <Submit form label="Connect" plain=true>
                <a class="button" href=denial rel="external">
                    "Cancel"
                </a>
            </Submit>
        </PlainForm>
    }
    .into_any()
}

/// The projects of all workspaces are in one list, since nothing can follow the choice of one without JavaScript.
fn project_field(form: FormState, groups: Vec<(String, Vec<(ProjectId, String)>)>) -> AnyView {
    let chosen = form.typed("project_id").unwrap_or_default();
    let option = |(id, name): (ProjectId, String)| {
        let value = id.to_string();
        let selected = value == chosen;
        view! {
            <option value=value selected=selected>
                {name}
            </option>
        }
    };
    let group = |(label, projects): (String, Vec<(ProjectId, String)>)| {
        let options = projects.into_iter().map(option).collect_view();
        view! { <optgroup label=label>{options}</optgroup> }
    };
    let groups = groups.into_iter().filter(|(_, projects)| !projects.is_empty()).map(group).collect_view();
    labelled(form, "project_id", "Project", None, move |id, note_id, invalid| {
        view! {
            <select id=id name="project_id" aria-describedby=note_id aria-invalid=invalid>
                <option value="">"Any that you reach"</option>
                {groups}
            </select>
        }
        .into_any()
    })
}
