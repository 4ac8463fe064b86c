//! Signing in, up and out. `next` is carried through each page, so that an invitation is never lost on the way.

use leptos::prelude::*;
use muster_model::accounts::{Credentials, Lobby as LobbyState, NewAccount, SignupMode};
use muster_model::public::project_to_join;

use super::provider::{LINK_PAGE, provider_button};
use super::{NewAccountFields, load_lobby, provider_choice, provider_href};
use crate::address::{Query, local, redirect, with_next};
use crate::data::{Call, Data, FormState, Outcome, Topics, page};
use crate::public::{ProjectPreview, project_of_path, project_preview};
use crate::ui::{Field, Lobby, PageHeader, PlainForm, Submit};

#[server(prefix = "/fn", endpoint = "forms/sign_in", protocol = Call)]
async fn sign_in(input: Credentials, next: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    let (step, next) = (muster.begin_sign_in(&caller, input).await?, local(next));
    Ok(if step == muster_model::sign_in::SignInStep::Done { next } else { with_next(super::SECOND_STEP, Some(&next)) })
}

#[server(prefix = "/fn", endpoint = "forms/sign_up", protocol = Call)]
async fn sign_up(input: NewAccount, next: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    let project = input.project.as_ref().and_then(|project| project.split_once('/'));
    let in_project = project.map(|(ws, slug)| format!("/w/{ws}/p/{slug}"));
    muster.sign_up(&caller, input).await?;
    // Whoever came for a page of the project that they have joined goes on to that page.
    let next = next.filter(|next| in_project.as_ref().is_none_or(|project| crate::address::is_inside(next, project)));
    Ok(local(next.or(in_project)))
}

#[server(prefix = "/fn", endpoint = "forms/sign_out", protocol = Call)]
async fn sign_out(next: Option<String>) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    muster.sign_out(&caller).await?;
    Ok(local(next.or_else(|| Some("/login".to_owned()))))
}

#[component]
pub fn SignInPage() -> impl IntoView {
    signed_out_page(sign_in_form)
}

#[component]
pub fn SignUpPage() -> impl IntoView {
    signed_out_page(sign_up_form)
}

/// The page around the sign-in or sign-up form. Someone who is already signed in is redirected to `next`.
fn signed_out_page(form: fn(&LobbyState, &ProjectPreview, String) -> AnyView) -> impl IntoView {
    let query = Query::current();
    let next = move || local(untrack(|| query.get("next")));
    let content = move |data: Data<(LobbyState, ProjectPreview)>| {
        let data = data.peek();
        if data.0.me.is_some() { redirect(&next()) } else { form(&data.0, &data.1, next()) }
    };
    view! { <Lobby>{page(Topics::Never, move || load_signed_out_page(next()), content)}</Lobby> }
}

async fn load_signed_out_page(next: String) -> Outcome<(LobbyState, ProjectPreview)> {
    let lobby = load_lobby().await?;
    let project = match project_to_join(&next) {
        Some(project) => project_preview(project).await,
        None => ProjectPreview::default(),
    };
    Ok((lobby, project))
}

fn is_invitation(next: &str) -> bool {
    next.starts_with("/join/")
}

/// The project whose board `next` is. Its other pages do not count, since the public page cannot stand in for a link to
/// a task.
fn project_of_board(next: &str) -> Option<String> {
    project_of_path(next).filter(|project| next == format!("/w/{}", project.replacen('/', "/p/", 1)))
}

fn sign_in_form(lobby: &LobbyState, project: &ProjectPreview, next: String) -> AnyView {
    if !lobby.has_accounts && lobby.signup == SignupMode::Invite {
        return first_run_help();
    }
    let form = FormState::new("sign_in");
    let forgot = with_next("/forgot", Some(next.as_str()).filter(|next| is_invitation(next)));
    let for_newcomers = if is_invitation(&next) {
        view! {
            "No account yet? "
            <a href=next.clone()>"Go back to your invitation"</a>
        }
        .into_any()
    } else if lobby.signup == SignupMode::Open || (project.can_join && project_to_join(&next).is_some()) {
        view! {
            "No account yet? "
            <a href=with_next("/signup", Some(&next))>"Create one"</a>
        }
        .into_any()
    } else {
        "No account yet? Ask a workspace admin to invite you.".into_any()
    };
    let for_visitors = project_of_board(&next).zip(project.name.clone()).map(|(public, name)| {
        view! {
            <p class="notice">
                <bdi>{name}</bdi>
                " is public. "
                <a href=format!("/p/{public}")>"Read it without signing in"</a>
            </p>
        }
    });
    let provider = match &lobby.provider_name {
        // The button would only lead them back to the refusal that sent them here.
        Some(name) if next.starts_with(LINK_PAGE) => {
            let text = format!("Sign in with your password. Then you can link {name}.");
            Some(view! { <p class="notice">{text}</p> }.into_any())
        }
        name => provider_choice(name.as_deref(), provider_href(&next, &[])),
    };
    view! {
        <PageHeader title="Sign in" />
        {for_visitors}
        {provider}
        <PlainForm form arguments=vec![("_next", next)]>
            <Field form name="email" label="Email" kind="email" autocomplete="username" autofocus=true />
            <Field form name="password" label="Password" kind="password" autocomplete="current-password" />
            <Submit form label="Sign in" plain=true />
        </PlainForm>
        <p class="aside">{for_newcomers}</p>
        <p class="aside">
            <a href=forgot rel="external">
                "Forgot your password?"
            </a>
        </p>
    }
    .into_any()
}

fn sign_up_form(lobby: &LobbyState, known: &ProjectPreview, next: String) -> AnyView {
    if is_invitation(&next) {
        return redirect(&next);
    }
    let (form, sign_in_href) = (FormState::new("sign_up"), with_next("/login", Some(&next)));
    let project = project_to_join(&next).filter(|_| known.can_join);
    let label = if project.is_some() { "Create account and join" } else { "Create account" };
    let title = match &known.name {
        Some(name) if project.is_some() => format!("Create an account to join {name}"),
        _ => "Create your account".to_owned(),
    };
    let joining = project.as_deref().map(|project| ("join", project));
    let (provider_name, href) = (lobby.provider_name.as_deref(), provider_href(&next, joining.as_slice()));
    let arguments: Vec<_> =
        project.clone().map(|project| ("project", project)).into_iter().chain([("_next", next)]).collect();
    let content = match if project.is_some() { SignupMode::Open } else { lobby.signup } {
        SignupMode::Open => view! {
            <PageHeader title=title />
            {provider_choice(provider_name, href)}
            <PlainForm form arguments>
                <NewAccountFields form />
                <Submit form label plain=true />
            </PlainForm>
        }
        .into_any(),
        SignupMode::Invite if !lobby.has_accounts => return first_run_help(),
        SignupMode::Invite => view! {
            <PageHeader
                title="Sign-up is by invitation"
                lead=|| "Ask an admin of your workspace for an invitation link."
            />
            {provider_name.map(|name| provider_button(name, href, "button provider"))}
        }
        .into_any(),
    };
    view! {
        {content}
        <p class="aside">"Have an account? " <a href=sign_in_href>"Sign in"</a></p>
    }
    .into_any()
}

fn first_run_help() -> AnyView {
    view! {
        <PageHeader title="Welcome to Muster" lead=|| "This server has no accounts yet." />
        <p>"Open the link that Muster printed when it started. It creates the first account and workspace."</p>
        <p class="aside">"Lost the link? Run " <code>"muster bootstrap"</code> " for another."</p>
    }
    .into_any()
}

#[cfg(test)]
mod tests {
    use super::project_of_board;

    #[test]
    fn only_a_bare_board_stands_for_its_project() {
        assert_eq!(project_of_board("/w/acme/p/trail").as_deref(), Some("acme/trail"));
        assert_eq!(project_of_board("/w/p/p/p").as_deref(), Some("p/p"));
        for other in ["/w/acme", "/w/acme/members", "/w/acme/p/trail/tasks/1", "/w/acme/p/trail?q=map", "/p/acme/trail"]
        {
            assert_eq!(project_of_board(other), None, "{other}");
        }
    }
}
