//! Checking the chain, on request.

use leptos::prelude::*;
use muster_model::audit::Verification;

use crate::data::{Call, Data, FormState, Outcome};
use crate::frame::Frame;
use crate::ui::{Icon, Moment, Symbol, counted};

#[server(prefix = "/fn", endpoint = "audit/verify", protocol = Call)]
async fn verify_log(ws: String) -> Outcome<Verification> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.verify_audit_log(&caller, &ws, None).await?)
}

#[derive(Clone, Copy)]
pub(super) struct Verifier {
    request: FormState,
    last: RwSignal<Option<Verification>>,
}

impl Verifier {
    pub fn new() -> Self {
        Self { request: FormState::new("verify"), last: RwSignal::new(None) }
    }

    pub fn button(self) -> impl IntoView {
        let frame = Data::<Frame>::of_frame();
        let verify = move |_| {
            self.last.set(None);
            self.request.send(verify_log(frame.workspace_id()), move |result| self.last.set(Some(result)));
        };
        view! {
            <button
                type="button"
                class="button"
                aria-busy=move || self.request.pending.get().then_some("true")
                on:click=verify
            >
                <Icon symbol=Symbol::SHIELD />
                "Verify chain"
            </button>
        }
    }

    pub fn result(self) -> impl IntoView {
        let failure =
            move || self.request.general_error().map(|message| view! { <p class="notice danger">{message}</p> });
        view! {
            <div class="verification" role="status">
                {failure}
                {move || self.last.get().map(verdict)}
            </div>
        }
    }
}

fn verdict(verification: Verification) -> AnyView {
    match verification.first_bad_seq {
        None if !verification.ok => view! {
            <p class="notice danger">
                <strong>"The chain is intact, but the history of access is not."</strong>
                " "
                {verification.problem}
                " Tell whoever hosts Muster, and compare it with a backup."
            </p>
        }
        .into_any(),
        None => view! {
            <p class="notice good">
                <strong>"The chain is intact: "{counted(verification.entries, "entry", "entries")}" verified."</strong>
                {(verification.pruned_through > 0)
                    .then(|| format!(" Those up to number {} were deleted by retention.", verification.pruned_through))}
                {verification
                    .history_since
                    .map(|at| {
                        view! {
                            " The history of access is sound, and begins on "
                            <Moment at />
                            "."
                        }
                    })}
                " Keep its head somewhere else, to expose a rollback of the whole database: "
                <code>{verification.head}</code>
            </p>
        }
        .into_any(),
        Some(seq) if verification.later_format.is_some() => view! {
            <p class="notice warning">
                <strong>"The chain cannot be verified from entry " {seq} " on."</strong>
                " "
                {verification.problem}
            </p>
        }
        .into_any(),
        Some(seq) => view! {
            <p class="notice danger">
                <strong>"The chain is broken at entry "{seq}"."</strong>
                " "
                {verification.problem}
                " Tell whoever hosts Muster, and compare the log with a backup."
            </p>
        }
        .into_any(),
    }
}
