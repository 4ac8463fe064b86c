//! How long finished tasks and audit entries are kept. Both say what they would delete before they are saved.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::data::{Call, Fields, FormState, Outcome, Saved};
use crate::ui::{Confirmation, Dialogs, Field, Form, Section, Submit, Toaster, counted};
use muster_model::ErrorCode;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kept {
    /// The finished tasks of the project with this id.
    FinishedTasks(String),
    /// The audit log of the workspace with this id.
    AuditLog(String),
}

#[server(prefix = "/fn", endpoint = "retention/preview", protocol = Call)]
async fn count_older(kept: Kept, days: i64) -> Outcome<i64> {
    let (muster, caller) = crate::data::requester()?;
    let asked = muster_model::retention::Retention { days: Some(days) };
    let effect = match kept {
        Kept::FinishedTasks(project) => muster.task_retention(&caller, &project, asked).await?,
        Kept::AuditLog(ws) => muster.audit_retention(&caller, &ws, asked).await?,
    };
    Ok(effect.would_delete)
}

#[server(prefix = "/fn", endpoint = "retention/save", protocol = Call)]
async fn save_retention(kept: Kept, days: Option<i64>, version: Option<i64>) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    let change = muster_model::projects::ProjectChange { retention_days: Some(days), version, ..Default::default() };
    match kept {
        Kept::FinishedTasks(project) => _ = muster.update_project(&caller, &project, change).await?,
        Kept::AuditLog(ws) => {
            _ = muster
                .change_audit_retention(&caller, &ws, muster_model::retention::NewRetention { days, version })
                .await?
        }
    }
    Ok(())
}

/// `saved` holds the present number of days, and its version.
#[component]
pub fn RetentionForm(kept: Kept, saved: Memo<(Option<i64>, i64)>) -> impl IntoView {
    let (Kept::FinishedTasks(id) | Kept::AuditLog(id)) = &kept;
    let as_typed = |days: Option<i64>| days.map(|days| days.to_string()).unwrap_or_default();
    let form = FormState::new("retention").editing(id.clone(), move || {
        saved.try_get().map(|(days, version)| Saved::at(version).text("days", as_typed(days)))
    });
    let (dialogs, toaster) = (Dialogs::current(), Toaster::current());
    let (title, lead, one, many) = match kept {
        Kept::FinishedTasks(_) => (
            "Retention",
            "Deletes tasks that were done or cancelled long ago, with their comments. The audit log stays.",
            "finished task",
            "finished tasks",
        ),
        Kept::AuditLog(_) => (
            "Audit retention",
            "Deletes old audit entries, and with them old activity. A signed checkpoint lets the rest still verify.",
            "audit entry",
            "audit entries",
        ),
    };
    let submit = move |fields: Fields| {
        let (kept, days, version) = (kept.clone(), fields.number("days"), form.version());
        let Some(count_from) = days else {
            return form.send(save_retention(kept, None, version), move |()| toaster.say("Everything is kept."));
        };
        form.try_out(count_older(kept.clone(), count_from), move |count| {
            let consequences = match count {
                0 => {
                    "None is that old yet. Each is deleted when it reaches that age, which cannot be undone.".to_owned()
                }
                _ => format!(
                    "This deletes {} now, and others as they reach that age. It cannot be undone.",
                    counted(count, one, many)
                ),
            };
            let question = Confirmation::new(
                format!("Keep {many} for {}?", counted(count_from, "day", "days")),
                consequences,
                "Save retention",
            );
            dialogs.confirm(question, move || {
                let request = save_retention(kept.clone(), days, version);
                async move {
                    match request.await {
                        Ok(()) => {
                            form.note_saved();
                            toaster.say("The retention is saved.");
                        }
                        // The dialog closes, and the form shows both sides.
                        Err(failure) if failure.0.code == ErrorCode::StaleVersion => form.note_refused(failure.0),
                        Err(failure) => return Err(failure),
                    }
                    Ok(())
                }
            });
        });
    };
    view! {
        <Section title lead>
            <Form form on_submit=submit>
                <Field
                    form
                    name="days"
                    label="Days to keep"
                    kind="number"
                    optional=true
                    value=as_typed(saved.get_untracked().0)
                    hint="Leave it empty to keep them for ever."
                />
                <Submit form label="Set retention" tone="" />
            </Form>
        </Section>
    }
}
