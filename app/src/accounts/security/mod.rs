//! The page of an account's ways in: its second factors, the provider, and the log of their use.

mod authenticator;
mod changes;
mod log;
mod passkeys;
mod provider;
mod recovery;

use leptos::prelude::*;
use muster_model::Page;
use muster_model::accounts::Me;
use muster_model::sign_in::{AccountEvent, SecondFactors};
use muster_model::single_sign_on::ProviderLink;
use serde::{Deserialize, Serialize};

use self::changes::Changer;
use self::provider::ProviderSection;
use super::SECOND_STEP;
use crate::address::{Query, local, with_next};
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::ui::{Lobby, PageHeader};

#[derive(Serialize, Deserialize)]
pub struct Security {
    me: Me,
    factors: SecondFactors,
    link: ProviderLink,
    events: Page<AccountEvent>,
}

#[server(prefix = "/fn", endpoint = "accounts/security", protocol = Call)]
async fn load_security(cursor: Option<String>) -> Outcome<Security> {
    let (muster, caller) = crate::data::requester()?;
    let paging = muster_model::Paging { cursor, limit: Some(20) };
    Ok(Security {
        me: muster.me(&caller).await?,
        factors: muster.second_factors(&caller).await?,
        link: muster.provider_link(&caller).await?,
        events: muster.account_events(&caller, &paging).await?,
    })
}

/// `next` is where the reader was on the way to, when a workspace's demand sent them here.
#[component]
pub fn SecurityPage() -> impl IntoView {
    let query = Query::current();
    let content = move |security: Data<Security>| {
        let changer = Changer::new(security, query);
        let has_factor = security.part(|security| security.me.has_second_factor);
        let lead = move || match has_factor.get() {
            true => "Signing in takes one of your second factors.",
            false => "With a second factor, someone who learns your password still cannot sign in as you.",
        };
        view! {
            <PageHeader title="Sign-in and security" lead=move || lead>
                <a class="button" href="/account">
                    "Back to your account"
                </a>
            </PageHeader>
            {move || next_step(changer, query, has_factor.get())}
            <p class="notice without-script">"Changing your second factors needs JavaScript."</p>
            {passkeys::section(changer)}
            {authenticator::section(changer)}
            <Show when=move || has_factor.get()>{recovery::section(changer)}</Show>
            <ProviderSection changer />
            {log::section(security.part(|security| security.events.clone()))}
        }
        .into_any()
    };
    let load = move || load_security(query.get(Query::CURSOR));
    view! { <Lobby wide=true>{page(Topics::Only(&[]), load, content)}</Lobby> }
}

fn next_step(changer: Changer, query: Query, has_factor: bool) -> Option<AnyView> {
    let (text, href, label, class) = if changer.may_change.get() {
        let next = local(Some(query.get("next")?));
        match has_factor {
            true => ("You have a second factor, and this sign-in has used it.", next, "Go on", "button primary"),
            false => ("Add a passkey or an authenticator, and then go on to where you were.", next, "Go on", "button"),
        }
    } else {
        let text = "This sign-in is older than your second factor. Use one before you change anything here.";
        (text, with_next(SECOND_STEP, Some(&changer.here())), "Use your second factor", "button primary")
    };
    let notice = view! {
        <div class="notice call">
            <p>{text}</p>
            <a class=class href=href rel="external">
                {label}
            </a>
        </div>
    };
    Some(notice.into_any())
}
