//! A workspace's first page: what waits for the reader.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use muster_model::Permission;
use muster_model::tasks::{MyWork, Task};

use crate::address::param;
use crate::data::{Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::projects::{NewProjectButton, ProjectList};
use crate::tasks::TaskRows;
use crate::ui::{Empty, PageHeader, Section, Symbol};

#[server(prefix = "/fn", endpoint = "tasks/mine", input = Json)]
async fn load_my_work(ws: String) -> Outcome<MyWork> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.my_work(&caller, &ws).await?)
}

#[component]
pub fn HomePage() -> impl IntoView {
    let ws = param("ws");
    page(
        Topics::Only(&["task", "project"]),
        move || load_my_work(ws.get()),
        |work: Data<MyWork>| {
            let frame = Data::<Frame>::of_frame();
            let (assigned, to_review) =
                (work.part(|work| work.assigned.clone()), work.part(|work| work.to_review.clone()));
            let (has_projects, may_invite) =
                (frame.part(|frame| !frame.projects.is_empty()), frame.allows(Permission::MemberInvite));
            let has_any = |tasks: Memo<Vec<Task>>| move || !tasks.read().is_empty();
            view! {
            <PageHeader title="My work">
                <Show when=move || may_invite.get() && !has_projects.get()>
                    <a class="button" href=frame.href("/members")>"Invite a colleague"</a>
                </Show>
                <NewProjectButton frame />
            </PageHeader>
            <Show when=has_any(to_review)>
                <Section title="Waiting for your review"><TaskRows tasks=to_review across_projects=true /></Section>
            </Show>
            <Show when=move || has_projects.get()>
                <Section title="Assigned to you">
                    <Show
                        when=has_any(assigned)
                        fallback=|| view! { <Empty symbol=Symbol::CHECK title="Nothing is waiting for you">"Open a project to claim a task."</Empty> }
                    >
                        <TaskRows tasks=assigned across_projects=true />
                    </Show>
                </Section>
            </Show>
            <Section title="Your projects"><ProjectList frame /></Section>
        }
        .into_any()
        },
    )
}
