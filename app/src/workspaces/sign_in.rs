//! How a workspace's people sign in, and who is let in by the company's provider.

use leptos::prelude::*;

use crate::data::{Data, Topics, page};
use crate::frame::Frame;
use crate::ui::PageHeader;

/// Each section loads its own data, and says who may change it.
#[component]
pub fn SignInSettingsPage() -> impl IntoView {
    page(Topics::Never, async || Ok(()), |_| sections(Data::<Frame>::of_frame()))
}

fn sections(frame: Data<Frame>) -> AnyView {
    let lead = move || format!("How people get into {}.", frame.get().own.workspace.name);
    view! {
        <div class="narrow">
            <PageHeader title="Sign-in" lead=move || lead />
        </div>
    }
    .into_any()
}
