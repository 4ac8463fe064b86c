//! A workspace's first page.

use leptos::prelude::*;
use muster_model::Permission;

use crate::address::redirect;
use crate::data::{Data, Topics, page};
use crate::frame::Frame;
use crate::ui::{Empty, PageHeader, Symbol};

#[component]
pub fn HomePage() -> impl IntoView {
    page(
        Topics::Never,
        async || Ok(()),
        |_| {
            let frame = Data::<Frame>::of_frame();
            if frame.allows(Permission::MemberRead).get_untracked() {
                return redirect(&frame.href("/members"));
            }
            view! {
                <PageHeader title="Home" />
                <Empty symbol=Symbol::LOCK title="Nothing is shared with you yet">
                    "As a guest, you see only what you are added to. Ask whoever invited you."
                </Empty>
            }
            .into_any()
        },
    )
}
