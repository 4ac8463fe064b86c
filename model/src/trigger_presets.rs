//! Ready settings of a trigger, for the senders that most teams have.

use crate::automations::{TaskTemplate, TriggerFilter};

keyed! {
    /// The sender that a trigger is set up for.
    pub enum TriggerPreset {
        Github = ("github", "GitHub"),
        Gitlab = ("gitlab", "GitLab"),
        Alertmanager = ("alertmanager", "Alertmanager"),
    }
}

impl TriggerPreset {
    pub fn has_pull_requests(self) -> bool {
        self != Self::Alertmanager
    }

    /// They let through only a new issue, or a group of alerts that fires.
    pub fn filters(self) -> Vec<TriggerFilter> {
        let header = |name: &str, value: &str| TriggerFilter::on(name, vec![value.to_owned()]);
        let field = |path: &str, value: &str| TriggerFilter::on(&format!("payload.{path}"), vec![value.to_owned()]);
        match self {
            Self::Github => vec![header("X-GitHub-Event", "issues"), field("action", "opened")],
            Self::Gitlab => vec![header("X-Gitlab-Event", "Issue Hook"), field("object_attributes.action", "open")],
            Self::Alertmanager => vec![field("status", "firing")],
        }
    }

    pub fn repeat_key(self) -> &'static str {
        match self {
            Self::Github => "{{payload.issue.id}}",
            Self::Gitlab => "{{payload.object_attributes.id}}",
            Self::Alertmanager => "{{payload.groupKey}}",
        }
    }

    /// The link comes first, since a long text is cut at its end.
    pub fn task(self) -> TaskTemplate {
        let (title, description) = match self {
            Self::Github => (
                "{{payload.issue.title}}",
                "Opened by {{payload.issue.user.login}}: {{payload.issue.html_url}}\n\n{{payload.issue.body}}",
            ),
            Self::Gitlab => (
                "{{payload.object_attributes.title}}",
                "Opened by {{payload.user.username}}: {{payload.object_attributes.url}}\n\n\
                 {{payload.object_attributes.description}}",
            ),
            Self::Alertmanager => (
                "Alert: {{payload.alerts.0.labels.alertname}}",
                "Firing since {{payload.alerts.0.startsAt}}: {{payload.alerts.0.generatorURL}}\n\n\
                 {{payload.alerts.0.annotations.summary}}\n\n{{payload.alerts.0.annotations.description}}\n\n\
                 Labels: `{{payload.commonLabels}}`",
            ),
        };
        TaskTemplate { title: title.into(), description: Some(description.into()), ..Default::default() }
    }
}
