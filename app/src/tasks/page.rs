//! A task's details, on its own page or beside a board or list.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{Task, TaskStatus};

use super::actions::TaskActions;
use super::comments::Comments;
use super::dependencies::Dependencies;
use super::description::Description;
use super::details::{HISTORY_CURSOR, TaskDetails, loader};
use super::keys::offer_for_one;
use super::properties::Properties;
use super::pull_requests::PullRequests;
use super::relatives::{SubTasks, parent_crumb};
use super::review::ReviewRun;
use super::title::title_form;
use super::toolbar::Toolbar;
use crate::activity::Feed;
use crate::address::{Query, navigator, param, project_param};
use crate::agents::PickupNote;
use crate::attachments::Files;
use crate::browser::first_in_page;
use crate::data::Data;
use crate::imports::ImportedNote;
use crate::inbox::{FollowControl, mark_while_seen};
use crate::projects::CurrentProject;
use crate::runs::{RunSection, Steering};
use crate::ui::{Byline, PageTitle, Pager, Prose, Section, hydrated};

/// Another task gets a page of its own, so that a half-written comment does not move to it.
#[component]
pub fn TaskPage() -> impl IntoView {
    let (project, number, query) = (project_param(), param("number"), Query::current());
    let run = ReviewRun::provide(query);
    let page = move || {
        let number = number.get();
        untrack(|| loader(project.clone(), number, query).page(move |details| whole_page(details, run)))
    };
    (run.bar(), page)
}

fn whole_page(details: Data<TaskDetails>, run: ReviewRun) -> AnyView {
    let (task, here, navigate) = (details.part(|details| details.task.clone()), CurrentProject::current(), navigator());
    let (opened, leave) = (Signal::stored(Some(task.read_untracked().number)), move |()| navigate(&here.href("")));
    let actions = TaskActions::new(opened, Callback::new(leave), move |id| details.try_get()?.find(&id));
    let rename = |_| first_in_page(".task-title button").into_iter().for_each(|title| title.click());
    offer_for_one(actions, Memo::new(move |_| Some(task.get())), Callback::new(rename));
    Effect::new(move || run.shown.set(Some(task.read_untracked().id.clone())));
    let title = move || format!("{} {} · {}", task.read().key, task.read().title, here.data.get().project.name);
    view! {
        <PageTitle text=Signal::derive(title) />
        {content(actions, details, true, run.is_on.into())}
    }
    .into_any()
}

/// With `leads_with_result`, what was submitted for review stands first, so that it can be judged without scrolling.
pub(super) fn content(
    actions: TaskActions,
    details: Data<TaskDetails>,
    is_the_page: bool,
    leads_with_result: Signal<bool>,
) -> AnyView {
    let (here, task) = (actions.here, details.part(|details| details.task.clone()));
    let id = task.read_untracked().id.clone();
    mark_while_seen(here.frame, id.clone());
    let runs = details.part(|details| details.runs.clone());
    let steering = Steering::new(runs);
    let is_asked = details.part(|details| details.runs.questions.pending().any(|decision| decision.can_answer));
    let result = details.part(|TaskDetails { task, comments, .. }| {
        let submitted = comments.items.iter().rfind(|comment| comment.action == Some(TaskAction::SubmitReview));
        submitted.filter(|_| task.status == TaskStatus::Review).cloned()
    });
    let may_only_complete = Memo::new(move |_| {
        let held = here.data.get().project.permissions;
        task.read().status == TaskStatus::Review
            && held.contains(Permission::TaskComplete)
            && !held.contains(Permission::TaskApprove)
    });
    // An import is logged as a whole, so its tasks begin without a history.
    let is_as_imported = details.part(|details| details.task.imported.is_some() && details.history.items.is_empty());
    let note = || view! { <p class="muted">"Nothing has changed since it was imported."</p> };
    let as_imported = move || is_as_imported.get().then(note);
    let result = move || {
        result.get().filter(|_| leads_with_result.get()).map(|comment| {
            view! {
                <section class="result" aria-label="The result">
                    <p>
                        <Byline member=comment.author />
                        "submitted"
                    </p>
                    <Prose html=comment.body_html />
                </section>
            }
        })
    };
    view! {
        <div class="task-details" data-details=id.to_string()>
            {parent_crumb(here, task)}
            <div class="page-header">{heading(actions, task, is_the_page)} <Toolbar actions task /></div>
            <Show when=move || is_asked.get()>
                <a class="notice warning to-the-question" href="#run" rel="external">
                    "An agent waits for your answer"
                </a>
            </Show>
            <div class="task">
                <div class="side">
                    <Properties actions task />
                    <FollowControl task=id.clone() state=details.part(|details| details.following) />
                </div>
                <div>
                    {result} <Show when=move || may_only_complete.get()>
                        <p class="notice may-only-complete">
                            "You can complete this. Sending it back takes a maintainer or an owner of the project."
                        </p>
                    </Show>
                    <Description
                        task
                        html=details.part(|details| details.description_html.clone())
                        may_edit=here.allows(Permission::TaskUpdate)
                    /> <ImportedNote here task /> <PickupNote task /> <RunSection runs steering />
                    <PullRequests here task />
                    <SubTasks actions task parts=details.part(|details| details.sub_tasks.clone()) />
                    <Dependencies
                        here
                        task
                        needed=details.part(|details| details.dependencies.clone())
                        waiting=details.part(|details| details.dependents.clone())
                    /> <Files here files=details.part(|details| details.files.clone()) />
                    <Comments
                        here
                        task_id=id.clone()
                        comments=details.part(|details| details.comments.clone())
                        steering
                    /> <Section title="History">
                        <Feed entries=details.part(|details| details.history.items.clone()) of_one_task=true />
                        {as_imported}
                        <Pager name=HISTORY_CURSOR next=details.part(|details| details.history.next_cursor.clone()) />
                    </Section>
                </div>
            </div>
        </div>
    }
    .into_any()
}

fn heading(actions: TaskActions, task: Memo<Task>, is_the_page: bool) -> AnyView {
    let (is_renamed, may_rename) = (RwSignal::new(false), actions.here.allows(Permission::TaskUpdate));
    let (node, hydrated, title) =
        (NodeRef::<leptos::html::Button>::new(), hydrated(), move || task.read().title.clone());
    let close = move || {
        node.get_untracked().map(|button| button.focus());
        is_renamed.set(false);
    };
    let text = view! {
        <Show when=move || may_rename.get() && hydrated.get() fallback=move || title>
            <button type="button" title="Rename (R)" node_ref=node on:click=move |_| is_renamed.set(true)>
                {title}
            </button>
        </Show>
    };
    view! {
        <div class="task-title">
            {if is_the_page { view! { <h1>{text}</h1> }.into_any() } else { view! { <h2>{text}</h2> }.into_any() }}
            {move || is_renamed.get().then(|| untrack(|| title_form(actions, task, "title", close)))}
        </div>
    }
    .into_any()
}
