//! What can be done to a webhook, from its row or its page.

use leptos::prelude::*;
use muster_model::webhook_deliveries::WebhookDelivery;
use muster_model::webhooks::{Webhook, WebhookInput};

use super::form::{edit, show_secret, update_webhook};
use super::href_of;
use crate::address::{leave_for, navigator};
use crate::data::{Call, Data, FormState, Mutation, Outcome};
use crate::frame::Frame;
use crate::ui::{CancelButton, Confirmation, Dialogs, Form, Menu, MenuItem, Submit, Toaster};

/// The parameter that names the test whose result a webhook's page shows.
pub(super) const TEST: &str = "test";

#[server(prefix = "/fn", endpoint = "webhooks/test", protocol = Call)]
async fn test_webhook(ws: String, webhook: String) -> Outcome<WebhookDelivery> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.test_webhook(&caller, &ws, &webhook).await?)
}

#[server(prefix = "/fn", endpoint = "webhooks/rotate", protocol = Call)]
async fn rotate_webhook(ws: String, webhook: String, version: Option<i64>) -> Outcome<Webhook> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.rotate_webhook(&caller, &ws, &webhook, version).await?)
}

#[server(prefix = "/fn", endpoint = "webhooks/delete", protocol = Call)]
async fn delete_webhook(ws: String, webhook: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_webhook(&caller, &ws, &webhook).await?)
}

#[derive(Clone, Copy)]
pub(super) struct Actions {
    frame: Data<Frame>,
    dialogs: Dialogs,
    toaster: Toaster,
    webhook: Memo<Webhook>,
    go_to: Callback<String>,
}

impl Actions {
    pub fn on(webhook: Memo<Webhook>) -> Self {
        let navigate = navigator();
        let go_to = Callback::new(move |path: String| navigate(&path));
        Self { frame: Data::of_frame(), dialogs: Dialogs::current(), toaster: Toaster::current(), webhook, go_to }
    }

    /// The workspace's id and the webhook's, as server functions take them.
    pub fn ids(self) -> (String, String) {
        (self.frame.workspace_id(), self.webhook.read_untracked().id.to_string())
    }

    pub fn test(self) {
        let ((ws, id), href) = (self.ids(), href_of(self.frame, &self.webhook.read_untracked()));
        // A reader who has gone elsewhere meanwhile is left there.
        let show = move |test: WebhookDelivery| _ = self.go_to.try_run(format!("{href}?{TEST}={}", test.id));
        self.toaster.attempt(Mutation::from(test_webhook(ws, id)).map(show), "");
    }

    pub fn edit(self) {
        edit(self.frame, self.dialogs, self.webhook);
    }

    fn pause(self) {
        let ((ws, id), input) = (self.ids(), WebhookInput { paused: Some(true), ..Default::default() });
        let consequences =
            "What happens until someone resumes it is never sent. Deliveries that already wait go on waiting.";
        self.dialogs.confirm(Confirmation::new(self.asking("Pause"), consequences, "Pause webhook"), move || {
            update_webhook(ws.clone(), id.clone(), input.clone())
        });
    }

    /// The version is the one that the reader saw, so that they never lend their rights to an address given since.
    pub fn resume(self) {
        let ((ws, id), version) = (self.ids(), Some(self.webhook.read_untracked().version));
        let input = WebhookInput { paused: Some(false), version, ..Default::default() };
        let request = move || update_webhook(ws.clone(), id.clone(), input.clone());
        match self.takeover() {
            Some(warning) => {
                self.dialogs.confirm(Confirmation::new(self.asking("Resume"), warning, "Resume in my name"), request)
            }
            None => self.toaster.attempt(request(), "The webhook is on again."),
        }
    }

    fn rotate(self) {
        let ((ws, id), dialogs, takeover) = (self.ids(), self.dialogs, self.takeover());
        let version = Some(self.webhook.read_untracked().version);
        dialogs.open("Replace the secret?", move || {
            let (form, ws, id) = (FormState::new("rotate"), ws.clone(), id.clone());
            let takeover = takeover.clone().map(|warning| view! { <p class="notice warning">{warning}</p> });
            let replace = move |_| {
                form.send_for_secret(rotate_webhook(ws.clone(), id.clone(), version), move |new| {
                    show_secret(dialogs, new)
                });
            };
            view! {
                <Form form on_submit=replace>
                    <p>"For a day, deliveries are signed with both secrets. Give the receiver the new one by then."</p>
                    {takeover}
                    <Submit form label="Replace secret" tone="danger">
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    }

    fn delete(self, is_its_page: bool) {
        let ((ws, id), list) = (self.ids(), is_its_page.then(|| self.frame.href("/webhooks")));
        let consequences = "Its address, its secret and its deliveries go with it, and those that wait are never sent.";
        self.dialogs.confirm(Confirmation::new(self.asking("Delete"), consequences, "Delete webhook"), move || {
            let list = list.clone();
            Mutation::from(delete_webhook(ws.clone(), id.clone())).map(move |()| _ = list.as_deref().map(leave_for))
        });
    }

    fn asking(self, verb: &str) -> String {
        format!("{verb} the webhook to {}?", self.webhook.read_untracked().host)
    }

    /// What the reader must know before they become its author. `None` if they are that already.
    fn takeover(self) -> Option<String> {
        let Webhook { author, host, url_set_by, .. } = self.webhook.get_untracked();
        (author.id != self.frame.peek().own.member.id).then(|| {
            format!(
                "You become its author in place of {}. It then sends what you may read to {host}, an address that {} gave.",
                author.display_name, url_set_by.display_name
            )
        })
    }

    /// Its own page has a button for the test.
    pub fn menu(self, is_its_page: bool) -> AnyView {
        let (webhook, id) = (self.webhook, format!("actions-{}", self.ids().1));
        let is_paused = Memo::new(move |_| webhook.read().paused);
        let switches = move || match is_paused.get() {
            true => view! { <MenuItem label="Resume" on_select=move || self.resume() /> }.into_any(),
            false => view! {
                {(!is_its_page).then(|| view! { <MenuItem label="Send a test" on_select=move || self.test() /> })}
                <MenuItem label="Pause…" on_select=move || self.pause() />
            }
            .into_any(),
        };
        view! {
            <Menu id label=Signal::derive(move || format!("Actions for {}", webhook.read().host))>
                {switches}
                <MenuItem label="Edit…" on_select=move || self.edit() />
                <MenuItem label="Replace the secret…" on_select=move || self.rotate() />
                <MenuItem label="Delete…" danger=true on_select=move || self.delete(is_its_page) />
            </Menu>
        }
        .into_any()
    }
}
