//! The account page.

use leptos::prelude::*;
use muster_model::Page;
use muster_model::account_life::PendingAddress;
use muster_model::accounts::{AccountChange, Me, PasswordChange, Session};
use muster_model::inbox_mail::MailChoice;
use serde::{Deserialize, Serialize};

use super::NewPasswordField;
use super::address::AddressForm;
use super::holder::HolderProof;
use super::sessions::Sessions;
use crate::address::Query;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved, Topics, page};
use crate::inbox::MailChoiceForm;
use crate::ui::{Field, Form, Lobby, PageHeader, Section, Submit, Toaster};

#[derive(Serialize, Deserialize)]
pub struct Profile {
    me: Me,
    new_address: Option<PendingAddress>,
    is_fresh_from_provider: bool,
    has_mail: bool,
    mail_choice: MailChoice,
    sessions: Page<Session>,
}

#[server(prefix = "/fn", endpoint = "accounts/profile", protocol = Call)]
async fn load_profile(cursor: Option<String>) -> Outcome<Profile> {
    let (muster, caller) = crate::data::requester()?;
    let paging = muster_model::Paging { cursor, limit: None };
    Ok(Profile {
        has_mail: muster.has_mail(),
        me: muster.me(&caller).await?,
        new_address: muster.account_address(&caller).await?.pending,
        is_fresh_from_provider: muster.second_factors(&caller).await?.is_fresh_from_provider,
        mail_choice: muster.mail_choice(&caller).await?,
        sessions: muster.sessions(&caller, &paging).await?,
    })
}

#[server(prefix = "/fn", endpoint = "accounts/update", protocol = Call)]
async fn update_account(change: AccountChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_account(&caller, change).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "accounts/change_password", protocol = Call)]
async fn change_password(change: PasswordChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.change_password(&caller, change).await?)
}

fn inbox_links(me: &Me) -> AnyView {
    let links = me.workspaces.iter().map(|place| {
        let (href, label) = (format!("/w/{}/inbox/webhook", place.slug), format!("Set up for {}", place.name));
        view! {
            <a class="button named" href=href rel="external">
                {label}
            </a>
        }
    });
    links.collect_view().into_any()
}

#[component]
pub fn AccountPage() -> impl IntoView {
    let query = Query::current();
    let content = move |profile: Data<Profile>| {
        let me = profile.part(|profile| profile.me.clone());
        let lead = move || move || format!("{}, the same in all your workspaces.", me.read().email);
        let (has_mail, is_verified) = (profile.peek().has_mail, profile.part(|profile| profile.me.email_verified));
        let is_fresh = profile.peek().is_fresh_from_provider;
        let has_password = profile.part(|profile| profile.me.has_password);
        let factors = match profile.peek().me.has_second_factor {
            true => "Signing in takes one of your second factors.",
            false => "You have no second factor yet. Add a passkey or an authenticator.",
        };
        let choice = profile.part(|profile| profile.mail_choice.clone());
        view! {
            <PageHeader title="Your account" lead>
                <a class="button" href="/" rel="external">
                    "Back to your workspace"
                </a>
            </PageHeader>
            {move || has_mail.then(|| super::mailed::verification(is_verified.get()))}
            <Section title="Name">
                <NameForm me />
            </Section>
            <Section title="Address" lead="It changes once a link has confirmed the new one.">
                <AddressForm me pending=profile.part(|profile| profile.new_address.clone()) has_mail is_fresh />
            </Section>
            <Show when=move || has_mail>
                <Section title="Mail" lead="For all your workspaces. What you have read by then is not mailed.">
                    {move || view! { <MailChoiceForm choice is_verified=is_verified.get() /> }}
                </Section>
            </Show>
            <Section title="Chat and phone" lead="Each workspace can send you its inbox in Slack or as a push message.">
                <div class="actions">{move || inbox_links(&me.read())}</div>
            </Section>
            <Section title="Password" lead="Changing it ends all your other sign-ins.">
                {move || match has_password.get() {
                    true => view! { <PasswordForm /> }.into_any(),
                    false => view! { <FirstPasswordForm me=me.get_untracked() is_fresh /> }.into_any(),
                }}
            </Section>
            <Section title="Sign-in and security" lead=factors>
                <div class="actions">
                    <a class="button" href=super::SECURITY>
                        "Second factors and recent activity"
                    </a>
                </div>
            </Section>
            <Section title="Sign-ins" lead="Each lasts 30 days from its last use. End any that you do not recognise.">
                <Sessions sessions=profile.part(|profile| profile.sessions.clone()) />
            </Section>
            <Section title="Delete account" lead="You leave every workspace. The next page says all that follows.">
                <div class="actions">
                    <a class="button" href="/account/delete">
                        "Delete account…"
                    </a>
                </div>
            </Section>
        }
        .into_any()
    };
    let load = move || load_profile(query.get(Query::CURSOR));
    view! { <Lobby wide=true>{page(Topics::Only(&[]), load, content)}</Lobby> }
}

#[component]
fn NameForm(me: Memo<Me>) -> impl IntoView {
    let (Me { id, display_name: name, .. }, toaster) = (me.get_untracked(), Toaster::current());
    let form = FormState::new("name").editing(id.to_string(), move || {
        me.try_get().map(|now| Saved::at(now.version).text("display_name", &now.display_name))
    });
    let save = move |fields: Fields| {
        let change = AccountChange { display_name: fields.text("display_name"), version: form.version() };
        form.send(update_account(change), move |()| toaster.say("Your name is saved."));
    };
    view! {
        <Form form on_submit=save>
            <Field form name="display_name" label="Your name" autocomplete="name" value=name />
            <Submit form label="Save name" tone="" />
        </Form>
    }
}

#[component]
fn PasswordForm() -> impl IntoView {
    let (form, toaster) = (FormState::new("password"), Toaster::current());
    let save = move |fields: Fields| {
        let change = PasswordChange {
            current_password: fields.text("current_password").into(),
            new_password: fields.text("new_password").into(),
        };
        form.send(change_password(change), move |()| {
            fields.clear();
            toaster.say("Your password is changed.");
        });
    };
    view! {
        <Form form on_submit=save>
            <Field
                form
                name="current_password"
                label="Current password"
                kind="password"
                autocomplete="current-password"
            />
            <NewPasswordField form name="new_password" label="New password" />
            <Submit form label="Change password" tone="" />
        </Form>
    }
}

/// For an account that has so far signed in only through the provider.
#[component]
fn FirstPasswordForm(me: Me, is_fresh: bool) -> impl IntoView {
    let (form, toaster) = (FormState::new("first_password"), Toaster::current());
    let save = move |fields: Fields| {
        let change = PasswordChange { new_password: fields.text("new_password").into(), ..Default::default() };
        form.send(change_password(change), move |()| toaster.say("Your password is set."));
    };
    view! {
        <Form form on_submit=save>
            <p>"You have none, and sign in with single sign-on. With one, you can sign in both ways."</p>
            <NewPasswordField form name="new_password" label="New password" />
            <HolderProof form me back_to="/account" is_fresh />
            <Submit form label="Set password" tone="" />
        </Form>
    }
}
