//! The files of one task.

use leptos::prelude::*;
use muster_model::attachments::{Attachment, size_in_words};
use muster_model::{Page, Permission};

use super::ATTACHMENT;
use crate::address::Query;
use crate::data::{Call, Mutation, Outcome, Topic};
use crate::projects::CurrentProject;
use crate::ui::{Confirmation, Dialogs, Icon, Menu, MenuItem, Pager, Section, Symbol, Time, rows};

pub const FILES_CURSOR: &str = "files";

#[server(prefix = "/fn", endpoint = "attachments/delete", protocol = Call)]
async fn delete_attachment(attachment: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_attachment(&caller, &attachment).await?)
}

#[component]
pub fn Files(here: CurrentProject, files: Memo<Page<Attachment>>) -> impl IntoView {
    let query = Query::current();
    // The address is not followed, since it still changes when this page has been left and `files` is gone.
    let is_shown = move || !files.read().items.is_empty() || untrack(|| query.has_any(&[FILES_CURSOR]));
    view! {
        <Show when=is_shown>
            <Section title="Files">
                <ul class="card-list files">
                    {rows(move || files.get().items, |file| file.id.to_string(), move |file| row(here, file))}
                </ul>
                <Pager name=FILES_CURSOR next=Signal::derive(move || files.read().next_cursor.clone()) />
            </Section>
        </Show>
    }
}

fn row(here: CurrentProject, file: Memo<Attachment>) -> AnyView {
    let (dialogs, Attachment { id, name, size, url, author_id, created_at, .. }) =
        (Dialogs::current(), file.get_untracked());
    let is_own = author_id == here.frame.peek().own.member.id;
    let may_delete = here.allows(if is_own { Permission::CommentWrite } else { Permission::ProjectUpdate });
    let confirm_deleting = move || {
        let Attachment { id, task_id, name, .. } = file.get_untracked();
        let consequences = "Descriptions and comments that show it keep only its name. This cannot be undone.";
        dialogs.confirm(Confirmation::new(format!("Delete {name}?"), consequences, "Delete file"), move || {
            Mutation::about(Topic::new(ATTACHMENT).of_task(&task_id), delete_attachment(id.to_string()))
        });
    };
    let menu = move || {
        may_delete.get().then(|| {
            view! {
                <Menu id=format!("file-{id}") label=format!("Actions for {}", file.read_untracked().name)>
                    <MenuItem label="Delete…" danger=true on_select=confirm_deleting />
                </Menu>
            }
        })
    };
    view! {
        <li>
            <Icon symbol=Symbol::CLIP />
            <div class="grow">
                <a href=url download="" rel="external" title="Download">
                    <bdi>{name}</bdi>
                </a>
                <span class="muted">
                    {format!("{} · ", size_in_words(size))}
                    <bdi>{move || file.read().author.display_name.clone()}</bdi> " · " <Time at=created_at />
                </span>
            </div>
            {menu}
        </li>
    }
    .into_any()
}
