//! How a workspace's people sign in, and who is let in by the company's provider.

use leptos::prelude::*;
use muster_model::accounts::Lobby;

use super::demands::demands_section;
use super::scim::ScimSection;
use crate::accounts::load_lobby;
use crate::admission::AdmissionSection;
use crate::data::{Data, Topics, page};
use crate::frame::Frame;
use crate::ui::PageHeader;

/// Each section loads its own data, and says who may change it.
#[component]
pub fn SignInSettingsPage() -> impl IntoView {
    page(Topics::Never, load_lobby, |lobby: Data<Lobby>| {
        let provider = lobby.peek().provider_name.clone();
        sections(Data::<Frame>::of_frame(), provider)
    })
}

fn sections(frame: Data<Frame>, provider: Option<String>) -> AnyView {
    let lead = move || format!("How people get into {}.", frame.get().own.workspace.name);
    view! {
        <div class="narrow">
            <PageHeader title="Sign-in" lead=move || lead />
            {demands_section(frame, provider.clone())}
            <AdmissionSection frame provider />
            <ScimSection frame />
        </div>
    }
    .into_any()
}
