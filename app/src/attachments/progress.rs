//! Shows uploads: under the field that began them, or in a corner once that field has left the page.

use leptos::prelude::*;

use super::uploads::{Stage, Upload, Uploads};
use crate::ui::{Icon, Symbol, focus, rows};

#[component]
pub fn UploadTray() -> impl IntoView {
    let uploads = Uploads::current();
    let is_left = |upload: &Upload| upload.fields == 0 && upload.task.is_some();
    let has_any = Memo::new(move |_| uploads.all.read().iter().any(|one| is_left(one) && one.is_worth_showing()));
    move || {
        has_any.get().then(|| {
            view! {
                <aside class="upload-tray" aria-label="Uploads">
                    {upload_rows(uploads, is_left)}
                </aside>
            }
        })
    }
}

pub(super) fn upload_rows(uploads: Uploads, is_wanted: impl Fn(&Upload) -> bool + Send + Sync + 'static) -> AnyView {
    let shown = Memo::new(move |_| {
        uploads.all.read().iter().filter(|one| one.is_worth_showing() && is_wanted(one)).cloned().collect::<Vec<_>>()
    });
    view! {
        <ul class="uploads" hidden=move || shown.read().is_empty()>
            {rows(move || shown.get(), |upload| upload.token.clone(), move |upload| row(uploads, upload))}
        </ul>
    }
    .into_any()
}

fn row(uploads: Uploads, upload: Memo<Upload>) -> AnyView {
    let name = upload.read_untracked().name.clone();
    let act = move |action: fn(Uploads, &str)| {
        focus::recover_after_drawing();
        action(uploads, &upload.get_untracked().token);
    };
    let problem = Memo::new(move |_| match upload.get().stage {
        Stage::Failed(message) | Stage::Refused(message) => Some(message),
        _ => None,
    });
    let per_cent = move || if let Stage::Sending(per_cent) = upload.get().stage { per_cent } else { 0 };
    let is_sent_later = move || upload.read().task.is_none() && problem.read().is_none();
    let way_out = move || match upload.get() {
        Upload { stage: Stage::Refused(_), .. } => "Dismiss",
        Upload { task: None, .. } => "Remove",
        _ => "Cancel",
    };
    view! {
        <li>
            <Icon symbol=Symbol::CLIP />
            <bdi class="truncate">{name.clone()}</bdi>
            <span class="muted" hidden=move || !is_sent_later()>
                "Ready"
            </span>
            <progress
                max="100"
                value=per_cent
                aria-label=format!("Sending {name}")
                hidden=move || is_sent_later() || problem.read().is_some()
            ></progress>
            <button
                type="button"
                class="button quiet retry"
                hidden=move || !matches!(upload.read().stage, Stage::Failed(_))
                on:click=move |_| act(Uploads::retry)
            >
                "Try again"
            </button>
            <button
                type="button"
                class="button quiet"
                aria-label=move || format!("{} {}", way_out(), upload.read().name)
                on:click=move |_| act(Uploads::cancel)
            >
                {way_out}
            </button>
            {move || {
                problem
                    .get()
                    .map(|message| {
                        view! {
                            <p class="error" role="alert">
                                {message}
                            </p>
                        }
                    })
            }}
        </li>
    }
    .into_any()
}
