//! Choosing which inbox items are mailed, and the page behind a mail's link to unsubscribe.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::accounts::{MailedLink, Secret};
use muster_model::inbox_mail::{MailChoice, MailChoiceInput, MailMode};

use crate::address::param;
use crate::data::{Call, Data, Fields, FormState, Outcome, Topics, page};
use crate::ui::{Choice, Form, Lobby, PageHeader, PlainForm, RadioCards, Submit, Toaster, time_zone};

#[server(prefix = "/fn", endpoint = "accounts/choose_mail", protocol = Call)]
async fn choose_mail(input: MailChoiceInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.choose_mail(&caller, input).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "accounts/is_subscribed", protocol = Call)]
async fn is_subscribed(token: Secret) -> Outcome<bool> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.is_subscribed(&caller, token.expose()).await?)
}

#[server(prefix = "/fn", endpoint = "forms/unsubscribe", protocol = Call)]
async fn unsubscribe(input: MailedLink) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    muster.unsubscribe(&caller, input.token.expose()).await?;
    Ok(format!("/unsubscribe/{}", input.token.expose()))
}

fn explained(mode: &MailMode) -> Choice {
    Choice::new(mode.key(), mode.label()).described(match mode {
        MailMode::Off => "You read your inbox in Muster.",
        MailMode::Waiting => "Reviews, assignments, mentions, requested changes and failures, at once.",
        MailMode::All => "Those at once, and comments and other updates each morning.",
        MailMode::Digest => "Everything in one mail each morning.",
    })
}

#[component]
pub fn MailChoiceForm(choice: Memo<MailChoice>, is_verified: bool) -> impl IntoView {
    if !is_verified {
        return view! { <p class="muted">"Once your address is verified, your inbox can be mailed to it."</p> }
            .into_any();
    }
    let (form, toaster) = (FormState::new("mail"), Toaster::current());
    let save = move |fields: Fields| {
        let input = MailChoiceInput { mode: fields.text("mode"), time_zone: Some(time_zone()) };
        form.send(choose_mail(input), move |()| toaster.say("Your choice is saved."));
    };
    let digest = move || {
        let MailChoice { mode, time_zone } = choice.get();
        let hint = format!("The digest comes at 8:00, {time_zone} time. Saving takes the zone from this device.");
        mode.mails(false).then(|| view! { <p class="hint">{hint}</p> })
    };
    view! {
        <Form form on_submit=save>
            <RadioCards
                name="mode"
                label="What is mailed to you"
                choices=MailMode::ALL.iter().map(explained).collect()
                value=choice.get_untracked().mode.key()
            />
            {digest}
            <Submit form label="Save mail settings" tone="" />
        </Form>
    }
    .into_any()
}

/// Opening this page changes nothing, since mail scanners open links too.
#[component]
pub fn UnsubscribePage() -> impl IntoView {
    let token = param("token");
    let content = move |is_subscribed: Data<bool>| {
        let form = FormState::new("unsubscribe");
        let main = if *is_subscribed.peek() {
            view! {
                <PageHeader
                    title="Stop inbox mail?"
                    lead=|| "Your inbox stays as it is in Muster. Invitations and password links are still mailed."
                />
                <PlainForm form arguments=vec![("token", token.get_untracked())]>
                    <Submit form label="Unsubscribe" plain=true />
                </PlainForm>
            }
            .into_any()
        } else {
            view! { <PageHeader title="You are unsubscribed" lead=|| "Your inbox is no longer mailed to you." /> }
                .into_any()
        };
        view! {
            {main}
            <p class="aside">
                <a href="/account#mail">"Choose what is mailed"</a>
            </p>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, move || is_subscribed(token.get().into()), content)}</Lobby> }
}
