//! A workspace's first page: what waits for the reader.

use leptos::prelude::*;
use muster_model::tasks::{MyWork, Task};

use super::first_steps::{FirstSteps, checklist};
use crate::address::param;
use crate::data::{Call, Data, Outcome, Topics, page};
use crate::frame::Frame;
use crate::projects::{NewProjectButton, ProjectList};
use crate::tasks::{TaskRows, step_through_rows};
use crate::ui::{Empty, PageHeader, Section, Symbol};

#[server(prefix = "/fn", endpoint = "tasks/mine", protocol = Call)]
async fn load_my_work(ws: String) -> Outcome<(MyWork, Option<FirstSteps>)> {
    let (muster, caller) = crate::data::requester()?;
    Ok((muster.my_work(&caller, &ws).await?, FirstSteps::of(&muster, &caller, &ws).await?))
}

#[component]
pub fn HomePage() -> impl IntoView {
    let ws = param("ws");
    page(
        Topics::Only(&["task", "project", "membership", "invitation", "agent"]),
        move || load_my_work(ws.get()),
        |work: Data<(MyWork, Option<FirstSteps>)>| {
            let frame = Data::<Frame>::of_frame();
            let (assigned, to_review) =
                (work.part(|(work, _)| work.assigned.clone()), work.part(|(work, _)| work.to_review.clone()));
            let (has_projects, steps) =
                (frame.part(|frame| !frame.projects.is_empty()), work.part(|(_, steps)| *steps));
            step_through_rows();
            let has_any = |tasks: Memo<Vec<Task>>| move || !tasks.read().is_empty();
            view! {
                <PageHeader title="My work">
                    <NewProjectButton frame />
                </PageHeader>
                {move || steps.get().and_then(|steps| checklist(frame, has_projects.get(), steps))}
                {crate::approvals::waiting_for_me()}
                <Show when=has_any(to_review)>
                    <Section title="Waiting for your review">
                        <TaskRows tasks=to_review to_review=true />
                    </Section>
                </Show>
                <Show when=move || has_projects.get()>
                    <Section title="Assigned to you">
                        <Show
                            when=has_any(assigned)
                            fallback=|| {
                                view! {
                                    <Empty symbol=Symbol::CHECK title="Nothing is assigned to you">
                                        "Tasks that you claim or are given appear here."
                                    </Empty>
                                }
                            }
                        >
                            <TaskRows tasks=assigned />
                        </Show>
                    </Section>
                </Show>
                <Section title="Your projects">
                    <ProjectList frame projects=frame.part(|frame| frame.projects.clone()) />
                    <Show when=move || !frame.get().further_projects.is_empty()>
                        <div class="pager">
                            <a class="button" href=frame.href("/projects")>
                                "All projects"
                            </a>
                        </div>
                    </Show>
                </Section>
            }
            .into_any()
        },
    )
}
