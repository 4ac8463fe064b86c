//! An owner's download of the workspace.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::roles::SystemRole;

use crate::data::Data;
use crate::frame::Frame;
use crate::ui::Section;

pub(super) fn export_section(frame: Data<Frame>) -> AnyView {
    let is_owner = frame.part(|frame| frame.own.member.role == SystemRole::Owner.key());
    view! {
        <Show when=move || is_owner.get()>
            <Section
                title="Download this workspace"
                lead="A zip with every project, the members and the audit log as JSON Lines, and all attached files. \
                It holds no passwords, tokens, inboxes or private views. One download runs at a time, and each is logged."
            >
                <a class="button" download="" href=format!("/api/v1/workspaces/{}/export", frame.workspace_id())>
                    "Download workspace"
                </a>
            </Section>
        </Show>
    }
    .into_any()
}
