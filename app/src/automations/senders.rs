//! For each kind of sender: a sample of what it posts, and the steps that point it at a trigger.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::accounts::Secret;
use muster_model::automations::Trigger;
use muster_model::trigger_presets::TriggerPreset::{self, Alertmanager, Github, Gitlab};

use crate::ui::{CancelButton, CopyBlock, CopyField, Dialogs};

pub(super) fn sample(preset: Option<TriggerPreset>) -> &'static str {
    match preset {
        None => r#"{"issue": {"title": "The map is blank", "body": "Since this morning."}, "region": "North"}"#,
        Some(Github) => {
            r#"{"action": "opened", "issue": {"id": 9041, "title": "The map is blank", "body": "Since this morning.", "html_url": "https://github.example.com/acme/app/issues/7", "user": {"login": "noor"}, "labels": [{"name": "bug"}]}}"#
        }
        Some(Gitlab) => {
            r#"{"user": {"username": "noor"}, "object_attributes": {"id": 9041, "action": "open", "title": "The map is blank", "description": "Since this morning.", "url": "https://gitlab.example.com/acme/app/-/issues/7"}, "labels": [{"title": "bug"}]}"#
        }
        Some(Alertmanager) => {
            r#"{"status": "firing", "groupKey": "disk", "commonLabels": {"severity": "critical"}, "alerts": [{"labels": {"alertname": "DiskFull"}, "annotations": {"summary": "The disk is 97% full.", "description": "Four hours are left."}, "startsAt": "2031-01-06T08:00:00Z", "generatorURL": "https://prometheus.example.com/graph"}]}"#
        }
    }
}

fn steps(preset: TriggerPreset, links_pull_requests: bool) -> Vec<String> {
    let and = |events: &str| if links_pull_requests { format!(" and {events}") } else { String::new() };
    match preset {
        Github => vec![
            "In the repository's Settings, open Webhooks and press Add webhook.".into(),
            "Paste the address as Payload URL and the secret as Secret. Either content type works.".into(),
            format!("Choose “Let me select individual events”, and tick Issues{}.", and("Pull requests")),
            "Save it. GitHub's ping then shows under this trigger's deliveries.".into(),
        ],
        Gitlab => vec![
            "In the project's Settings, open Webhooks and add one.".into(),
            "Paste the address as URL and the secret as Secret token.".into(),
            format!("Tick the events for issues (or work items){}.", and("merge requests")),
            "Save it and open an issue. It then shows under this trigger's deliveries.".into(),
        ],
        Alertmanager => vec![
            "Add the receiver below to alertmanager.yml.".into(),
            "Name it as the receiver of a route. Each group of alerts on that route makes one task.".into(),
            "Reload Alertmanager.".into(),
        ],
    }
}

fn snippet(preset: Option<TriggerPreset>, url: &str, secret: &str) -> Option<String> {
    match preset {
        None => Some(format!("curl {url} \\\n  -H 'X-Webhook-Secret: {secret}' \\\n  -d '{}'", sample(None))),
        Some(Alertmanager) => Some(format!(
            "receivers:\n  - name: muster\n    webhook_configs:\n      - url: {url}\n        http_config:\n          \
             authorization:\n            credentials: {secret}"
        )),
        Some(Github | Gitlab) => None,
    }
}

/// The secret is in it only just after it was made.
pub(super) fn show_setup(dialogs: Dialogs, trigger: Trigger) {
    let title = match trigger.secret {
        Some(_) => "The trigger's secret".to_owned(),
        None => format!("Set up {}", trigger.preset.map_or("the sender", Keyed::label)),
    };
    dialogs.open(title, move || {
        let Trigger { url, secret, signing_secret, preset, link_pull_requests, .. } = trigger.clone();
        let text_of = |secret: Secret| secret.expose().to_owned();
        let (secret, signing_secret) = (secret.map(text_of), signing_secret.filter(|_| preset.is_none()).map(text_of));
        let snippet = snippet(preset, &url, secret.as_deref().unwrap_or("YOUR_SECRET"));
        let secret = match secret {
            Some(text) => view! {
                <p>"Copy the secret now. It is not shown again, and whoever has it can create tasks here."</p>
                <CopyField label="Secret" text />
            }
            .into_any(),
            None => view! { <p class="hint">"The secret was shown once. If it is lost, replace it."</p> }.into_any(),
        };
        let signing = signing_secret.map(|text| {
            view! {
                <details>
                    <summary>"For a sender that follows Standard Webhooks"</summary>
                    <CopyField label="Signing secret" text />
                </details>
            }
        });
        let steps = match preset.map(|preset| steps(preset, link_pull_requests)) {
            Some(steps) => {
                let items = steps.into_iter().map(|step| view! { <li>{step}</li> }).collect_view();
                view! { <ol class="sender-steps">{items}</ol> }.into_any()
            }
            None => view! { <p class="hint">"Try it:"</p> }.into_any(),
        };
        view! {
            <div class="form wide">
                <p>"Deliveries go to this address."</p>
                <CopyField label="Address" text=url />
                {secret}
                {signing}
                {steps}
                {snippet.map(|text| view! { <CopyBlock label="Snippet" text /> })}
                <div class="actions">
                    <CancelButton label="Done" />
                </div>
            </div>
        }
    });
}
