//! The dialog that writes a knowledge entry.

use leptos::prelude::*;
use muster_model::knowledge::{KnowledgeEntry, KnowledgeInput};

use crate::address::navigator;
use crate::data::{Call, Fields, FormState, Outcome, Saved};
use crate::projects::CurrentProject;
use crate::tasks::MarkdownField;
use crate::ui::{CancelButton, Checkbox, Dialogs, Field, Form, Submit};

#[server(prefix = "/fn", endpoint = "knowledge/write", protocol = Call)]
async fn write_entry(project: String, key: String, input: KnowledgeInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.write_knowledge(&caller, &project, &key, input).await.map(drop)?)
}

fn saved(entry: KnowledgeEntry) -> Saved {
    Saved::at(entry.version)
        .text("title", entry.title)
        .text("tags", entry.tags.join(", "))
        .text("content", entry.content.unwrap_or_default())
        .flag("public", entry.public)
}

pub(super) fn open(dialogs: Dialogs, here: CurrentProject, shown: Option<Memo<KnowledgeEntry>>) {
    let entry = shown.map(|shown| shown.get_untracked());
    let (project, base, exists) = (here.id(), here.href("/knowledge/"), entry.is_some());
    dialogs.open(if exists { "Edit entry" } else { "New entry" }, move || {
        let (navigate, project, base) = (navigator(), project.clone(), base.clone());
        let (key, title, content, tags, public) = entry
            .clone()
            .map(|entry| (entry.key, entry.title, entry.content, entry.tags, entry.public))
            .unwrap_or_default();
        let form = FormState::new("entry").editing_row(shown.map(|shown| (key.clone(), shown)), saved);
        let save = move |fields: Fields| {
            // An entry is written whole. The fields that the reader has not touched are those of the version sent.
            let input = KnowledgeInput {
                title: fields.text("title"),
                content: fields.text("content"),
                tags: Some(fields.list("tags")),
                public: Some(fields.is_checked("public")),
                version: Some(form.version().unwrap_or(0)),
            };
            let key = fields.text("key").trim().to_owned();
            let (href, navigate) = (format!("{base}{key}"), navigate.clone());
            form.send(write_entry(project.clone(), key, input), move |()| {
                dialogs.close();
                navigate(&href);
            });
        };
        view! {
            <Form form on_submit=save>
                <Field form name="title" label="Title" value=title autofocus=true />
                <div class="field-row">
                    <Field
                        form
                        name="key"
                        label="Key"
                        value=key
                        readonly=exists
                        placeholder="guides/release"
                        hint="Its name in links and for agents."
                    />
                    <Field
                        form
                        name="tags"
                        label="Tags"
                        value=tags.join(", ")
                        optional=true
                        hint="With commas between."
                    />
                </div>
                <MarkdownField
                    form
                    name="content"
                    label="Content"
                    project=here.id()
                    value=content.unwrap_or_default()
                    rows=12
                    mentions=false
                />
                <Checkbox
                    name="public"
                    label="Public"
                    hint="Visitors can read it while the project is public."
                    checked=public
                />
                <Submit form label="Save entry">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
