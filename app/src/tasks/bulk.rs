//! Changing the ticked tasks, or all that match, together. The server judges each alone.

use leptos::prelude::*;
use muster_model::tasks::bulk::{BulkTaskChange, BulkTaskResults, BulkTasks};
use muster_model::tasks::{Estimate, TaskFilter, TaskStatus};
use muster_model::{Keyed, Permission};

use super::actions::TaskActions;
use super::ending::{how_long_restorable, offer_undo};
use super::property::Property;
use super::selection::Selection;
use crate::browser::first_in_page;
use crate::data::{Call, Fields, FormState, Mutation, Outcome, Topic};
use crate::ui::{CancelButton, Choice, Command, Confirmation, Form, Submit, TextArea, counted, offer_with_keys};

#[server(prefix = "/fn", endpoint = "tasks/bulk", protocol = Call)]
pub(super) async fn change_tasks(project: String, request: BulkTasks) -> Outcome<BulkTaskResults> {
    let (muster, caller) = crate::data::requester()?;
    let mut answer = muster.change_tasks(&caller, &project, &request).await?;
    // The page loads its tasks again, so it is spared a copy of each.
    answer.results.iter_mut().for_each(|result| result.task = None);
    Ok(answer)
}

#[derive(Clone, Copy)]
pub(super) struct Bulk {
    pub actions: TaskActions,
    pub selection: Selection,
    pub filter: Memo<TaskFilter>,
}

impl Bulk {
    /// Reactive.
    pub fn may_set(self, property: Property) -> bool {
        let held = self.actions.here.data.get().project.permissions;
        let moves_tasks =
            || muster_model::tasks::machine::TaskAction::ALL.iter().any(|one| held.contains(one.permission()));
        property.permission().map_or_else(moves_tasks, |key| held.contains(key))
    }

    pub fn is_of_use(self) -> bool {
        self.may_set(Property::Status)
    }

    pub fn offer_commands(self) {
        let setters = Property::COMMON.map(|property| (property, Callback::new(move |()| self.pick(property))));
        let (delete, may_delete) =
            (Callback::new(move |()| self.delete()), self.actions.here.allows(Permission::TaskDelete));
        offer_with_keys(move || {
            if !self.selection.is_any_ticked() {
                return Vec::new();
            }
            let command = |label: String, keys, run| Command {
                label: format!("{label}: {}", self.in_words()),
                keys: Some(keys),
                run,
            };
            let setters = setters.into_iter().filter(|(property, _)| self.may_set(*property));
            let delete = may_delete.get().then(|| command("Delete".to_owned(), "Delete", delete));
            setters.map(|(property, run)| command(property.command(), property.key(), run)).chain(delete).collect()
        });
    }

    fn in_words(self) -> String {
        match self.selection.is_all.get() {
            true => "all tasks that match".to_owned(),
            false => counted(self.selection.ticked.read().len() as i64, "task", "tasks"),
        }
    }

    /// Names the tasks. With `as_seen`, one that has changed since it was last shown is refused.
    fn request(self, as_seen: bool) -> BulkTasks {
        if self.selection.is_all.get_untracked() {
            return BulkTasks { filter: Some(self.filter.get_untracked()), ..Default::default() };
        }
        let ids = self.selection.ticked.get_untracked();
        let seen = ids.iter().filter_map(|id| untrack(|| self.actions.find(id)));
        BulkTasks {
            task_ids: Some(ids.iter().map(ToString::to_string).collect()),
            versions: as_seen.then(|| seen.map(|task| (task.id.to_string(), task.version)).collect()),
            ..Default::default()
        }
    }

    pub fn pick(self, property: Property) {
        let Self { actions, selection, .. } = self;
        let (data, mut picker) = (actions.here.data.peek(), actions.picker(property));
        let tasks = selection.ticked.get_untracked().into_iter().filter_map(|id| untrack(|| actions.find(&id)));
        let shared = tasks.map(|task| property.values_in(&task, &data)).reduce(|mut shared, values| {
            shared.retain(|value| values.contains(value));
            shared
        });
        picker.chosen = shared.filter(|_| !selection.is_all.get_untracked()).unwrap_or_default();
        picker.title = format!("{} of {}", property.name(), untrack(|| self.in_words()));
        let beside = first_in_page(&format!(".selection [data-property='{}']", property.key()));
        actions.pickers.open(picker, beside.as_deref(), move |choice, is_chosen| {
            if !selection.is_all.is_disposed() {
                untrack(|| self.set(property, choice, is_chosen));
            }
        });
    }

    fn set(self, property: Property, choice: Choice, is_chosen: bool) {
        let (value, mut change) =
            (Some(choice.value.clone()).filter(|value| !value.is_empty()), BulkTaskChange::default());
        match property {
            Property::Status => change.status = value,
            Property::Priority => change.priority = value,
            Property::Assignee => change.assignee_id = Some(value),
            Property::Labels if is_chosen => change.add_labels = Some(Vec::from_iter(value)),
            Property::Labels => change.remove_labels = Some(Vec::from_iter(value)),
            Property::Goal => change.goal_id = Some(value),
            Property::Due => change.due_date = Some(value),
            Property::Estimate => change.estimate = Some(Estimate::parse(&choice.value).map(Estimate::number)),
            Property::Reviewer => return,
        }
        let status = change.status.as_deref().and_then(TaskStatus::from_key);
        let is_an_action = matches!(property, Property::Status | Property::Assignee);
        let request = BulkTasks { change: Some(change), ..self.request(is_an_action) };
        let title = format!("{} of {}: {}", property.name(), self.in_words(), choice.label);
        let is_all = self.selection.is_all.get();
        let takes_work =
            is_an_action && status.is_none_or(TaskStatus::is_finished) && self.is_any_worked_on_by_others();
        match status {
            Some(TaskStatus::Review) => self.ask_for_comment(title, "Summary", request),
            Some(TaskStatus::Blocked | TaskStatus::Failed) => self.ask_for_comment(title, "Reason", request),
            _ if is_all || takes_work || status == Some(TaskStatus::Cancelled) => {
                let unseen = if is_all { "This includes the tasks that are not shown. " } else { "" };
                let taken =
                    if is_an_action { "Whoever is working on one of them may lose it, and is told. " } else { "" };
                let consequences = format!("{unseen}{taken}A task that you may not change stays as it is.");
                let question = Confirmation::new(title, consequences, "Change tasks");
                self.actions.dialogs.confirm(question, move || self.send(request.clone()));
            }
            _ => self.actions.toaster.attempt(self.send(request), ""),
        }
    }

    fn is_any_worked_on_by_others(self) -> bool {
        let me = self.actions.here.frame.peek().own.member.id.clone();
        let mut tasks = self.selection.ticked.get().into_iter().filter_map(|id| self.actions.find(&id));
        tasks.any(|task| task.status == TaskStatus::InProgress && task.assignee_id.as_ref() != Some(&me))
    }

    fn ask_for_comment(self, title: String, label: &'static str, request: BulkTasks) {
        self.actions.dialogs.open(title, move || {
            let (form, request) = (FormState::new("bulk"), request.clone());
            let send = move |fields: Fields| {
                let request = BulkTasks { comment: Some(fields.text("comment")), ..request.clone() };
                form.send(self.send(request), move |()| self.actions.dialogs.close());
            };
            view! {
                <Form form on_submit=send>
                    <TextArea form name="comment" label required=true hint="Each task gets this as a comment." />
                    <Submit form label="Change tasks">
                        <CancelButton />
                    </Submit>
                </Form>
            }
        });
    }

    pub fn delete(self) {
        let (title, request) = (format!("Delete {}?", untrack(|| self.in_words())), self.request(true));
        let consequences = format!(
            "Whoever is working on one loses it, and tasks that wait for one go ahead. {}",
            how_long_restorable()
        );
        let request = BulkTasks { delete: Some(true), ..request };
        self.actions
            .dialogs
            .confirm(Confirmation::new(title, consequences, "Delete tasks"), move || self.send(request.clone()));
    }

    fn send(self, request: BulkTasks) -> Mutation<()> {
        let (project, is_deletion) = (self.actions.here.data.peek().project.id.clone(), request.delete == Some(true));
        let sent = Mutation::about(Topic::new("task").in_project(&project), change_tasks(project.to_string(), request));
        sent.map(move |answer| {
            let outcome = self.outcome(&answer, if is_deletion { "deleted" } else { "changed" });
            match (is_deletion && answer.changed > 0, answer.refused) {
                (true, _) => {
                    self.selection.clear();
                    let deleted = answer.results.iter().filter(|result| result.error.is_none());
                    offer_undo(
                        self.actions.toaster,
                        outcome,
                        project,
                        deleted.map(|one| one.task_id.clone()).collect(),
                    );
                }
                (false, 0) => self.actions.toaster.say(outcome),
                (false, _) => match answer.results.iter().find_map(|result| result.error.clone()) {
                    Some(first) => self.actions.toaster.refuse(muster_model::Error { message: outcome, ..first }),
                    None => self.actions.toaster.warn(outcome),
                },
            }
        })
    }

    /// Says how many were changed, and names the first few that were not, with the reason.
    fn outcome(self, answer: &BulkTaskResults, verb: &str) -> String {
        const MOST_NAMED: usize = 3;
        let mut text = format!("{} {verb}.", counted(answer.changed, "task", "tasks"));
        if answer.refused > 0 {
            text += &format!(" {} not {verb}:", counted(answer.refused, "task was", "tasks were"));
        }
        for (id, error) in
            answer.results.iter().filter_map(|one| Some((&one.task_id, one.error.as_ref()?))).take(MOST_NAMED)
        {
            let key = untrack(|| self.actions.find(&id.clone().into())).map(|task| format!("{}: ", task.key));
            text += &format!(" {}{}", key.unwrap_or_default(), error.message);
        }
        match (answer.refused as usize).saturating_sub(MOST_NAMED) {
            0 => text,
            more => format!("{text} And {more} more."),
        }
    }
}
