//! The board after a change: where a card goes, and which columns must be loaded again.

use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::live::Frame;
use muster_model::tasks::{Column, Task, TaskStatus};
use muster_model::{Keyed, limits};

use super::relatives::affects_relatives;
use super::reordering::rearrange;
use crate::data::Edit;

/// A column that has more pages is loaded again when fewer of its cards than this are left on the board.
const FEWEST_CARDS: usize = 20;

/// The columns that `events` have changed. `None` if they do not say, and any column may have.
pub(super) fn stale(board: &[Column], events: &[Frame]) -> Option<Vec<TaskStatus>> {
    let mut stale = Vec::new();
    let mut places: Vec<_> =
        board.iter().flat_map(|column| &column.tasks.items).map(|task| (task.id.to_string(), task.status)).collect();
    for event in events {
        let id = event.data.get("task_id").filter(|_| event.noun() == "task")?;
        // Its parent and its sub-tasks may stand in any column.
        let has_relatives = find(board, id).is_some_and(|task| task.parent_id.is_some() || task.sub_tasks.total > 0);
        if has_relatives || event.data.contains_key("parent_id") || event.kind == Action::TaskMoved.key() {
            return None;
        }
        let now = event.data.get("status").and_then(|status| TaskStatus::from_key(status));
        let before = match places.iter().rfind(|(shown, _)| shown == id) {
            Some((_, status)) => *status,
            None => now.filter(|_| event.kind == Action::TaskCreated.key())?,
        };
        let now = now.unwrap_or(before);
        // Any card could wait for a task that is open again.
        if before.is_finished() && !now.is_finished() {
            return None;
        }
        if now.is_finished() || event.kind == Action::TaskDeleted.key() {
            stale.extend(board.iter().filter(|column| has_waiting_cards(column)).map(|column| column.status));
        }
        // The columns are read one after another, so a card that moved meanwhile can stand in two.
        stale.extend(places.iter().filter(|(shown, _)| shown == id).map(|(_, status)| *status).chain([now]));
        places.push((id.clone(), now));
    }
    Some(TaskStatus::ALL.iter().copied().filter(|status| stale.contains(status)).collect())
}

/// The id of a card on the board, if `events` are all about that one and leave it in its column.
pub(super) fn only_edited(board: &[Column], events: &[Frame]) -> Option<String> {
    let id = events.first()?.data.get("task_id").filter(|id| find(board, id).is_some())?;
    let is_an_edit = |event: &Frame| {
        matches!(Action::from_key(&event.kind), Some(Action::TaskUpdated | Action::TaskAssigned))
            && event.data.get("task_id") == Some(id)
            && !event.data.contains_key("status")
    };
    events.iter().all(is_an_edit).then(|| id.clone())
}

pub(super) fn with_fresh(board: &[Column], fresh: &[Column]) -> Vec<Column> {
    board.iter().map(|old| fresh.iter().find(|new| new.status == old.status).unwrap_or(old).clone()).collect()
}

/// `None` if more than this card may have changed, or if it leaves a column short of cards.
pub(super) fn with_saved(board: &[Column], task: &Task) -> Option<Vec<Column>> {
    let before = find(board, task.id.as_str()).filter(|before| !affects_relatives(before, task))?;
    if (before.status, before.priority) != (task.status, task.priority) && is_placed_by_hand(board, task) {
        return None;
    }
    let affects_waiting_cards = match (before.status.is_finished(), task.status.is_finished()) {
        (false, true) => board.iter().any(has_waiting_cards),
        // Any card could wait for a task that is open again.
        (true, false) => true,
        _ => false,
    };
    let board = with_card(board, task);
    let is_short = |column: &Column| column.tasks.next_cursor.is_some() && column.tasks.items.len() < FEWEST_CARDS;
    (!affects_waiting_cards && !board.iter().any(is_short)).then_some(board)
}

pub(super) fn with_edit(board: &[Column], edit: &Edit<Task>) -> Option<Vec<Column>> {
    let mut board = with_card(board, &edit.made_to(find(board, &edit.id)?));
    board.iter_mut().for_each(|column| rearrange(&mut column.tasks.items, edit));
    Some(board)
}

/// Only the server knows where a card goes if it, or one that it joins, was ordered by hand.
fn is_placed_by_hand(board: &[Column], task: &Task) -> bool {
    let mut joined = board.iter().filter(|column| column.status == task.status).flat_map(|column| &column.tasks.items);
    task.ordered_by_hand || joined.any(|card| card.priority == task.priority && card.ordered_by_hand)
}

/// Takes the card from where it stands, and puts it where the server's order would.
fn with_card(board: &[Column], task: &Task) -> Vec<Column> {
    let mut board = board.to_vec();
    for Column { status, count, tasks } in &mut board {
        let before = tasks.items.iter().position(|card| card.id == task.id);
        let left = before.map(|index| tasks.items.remove(index));
        let belongs = *status == task.status;
        if *count < limits::COUNTED_TASKS {
            *count += i64::from(belongs) - i64::from(left.is_some());
        }
        if belongs {
            let keeps_its_place = left.is_some_and(|old| status.is_finished() || old.priority == task.priority);
            let index = before.filter(|_| keeps_its_place).unwrap_or_else(|| place_among(&tasks.items, task));
            // A card that comes after all the shown ones may belong on a page that is not loaded.
            if keeps_its_place || index < tasks.items.len() || tasks.next_cursor.is_none() {
                tasks.items.insert(index, task.clone());
            }
        }
    }
    board
}

/// The task that finished last comes first. Unfinished ones go by priority, and then by age.
fn place_among(cards: &[Task], task: &Task) -> usize {
    let comes_before = |card: &Task| (card.priority, card.number) < (task.priority, task.number);
    if task.status.is_finished() { 0 } else { cards.partition_point(comes_before) }
}

pub(super) fn find<'a>(board: &'a [Column], id: &str) -> Option<&'a Task> {
    board.iter().flat_map(|column| &column.tasks.items).find(|task| task.id.as_str() == id)
}

fn has_waiting_cards(column: &Column) -> bool {
    column.tasks.items.iter().any(|task| task.open_dependencies > 0)
}

#[cfg(test)]
mod tests {
    use muster_model::Page;
    use muster_model::tasks::TaskStatus::{Done, InProgress, Todo};
    use serde_json::json;

    use super::*;

    fn task(number: i64, status: TaskStatus, priority: &str) -> Task {
        let task = json!({
            "id": format!("tsk_{number}"), "project_id": "prj_1", "number": number, "title": "Paint", "status": status,
            "priority": priority, "labels": [], "creator_id": "mem_1", "open_dependencies": 0, "attempts": 0,
            "version": 1, "created_at": "2030-01-31T09:00:00Z", "updated_at": "2030-01-31T09:00:00Z",
        });
        serde_json::from_value(task).expect("a task")
    }

    fn column(status: TaskStatus, numbers: impl IntoIterator<Item = i64>, unloaded: i64) -> Column {
        let items: Vec<_> = numbers.into_iter().map(|number| task(number, status, "medium")).collect();
        let next_cursor = (unloaded > 0).then(|| "more".to_owned());
        Column { status, count: items.len() as i64 + unloaded, tasks: Page { items, next_cursor } }
    }

    fn numbers(column: &Column) -> Vec<i64> {
        column.tasks.items.iter().map(|task| task.number).collect()
    }

    #[test]
    fn a_card_takes_its_place_by_priority_and_age_and_a_finished_one_goes_first() {
        let board = [column(Todo, [2], 0), column(InProgress, [1, 3], 0), column(Done, [4, 5], 0)];
        let cases = [
            (task(2, InProgress, "medium"), [vec![], vec![1, 2, 3], vec![4, 5]]),
            (task(2, InProgress, "high"), [vec![], vec![2, 1, 3], vec![4, 5]]),
            (task(1, InProgress, "low"), [vec![2], vec![3, 1], vec![4, 5]]),
            (task(3, Done, "low"), [vec![2], vec![1], vec![3, 4, 5]]),
            (task(5, Done, "high"), [vec![2], vec![1, 3], vec![4, 5]]),
        ];
        for (changed, expected) in cases {
            let after = with_saved(&board, &changed).expect("nothing else changes");
            assert_eq!(after.iter().map(numbers).collect::<Vec<_>>(), expected);
            assert!(after.iter().all(|column| column.count == column.tasks.items.len() as i64));
        }
    }

    #[test]
    fn a_card_that_lands_beyond_the_loaded_page_is_counted_and_not_shown() {
        let board = [column(Todo, 1..=25, 5), column(InProgress, [40], 0)];
        let after = with_saved(&board, &task(40, Todo, "medium")).expect("nothing else changes");
        assert_eq!(after, [column(Todo, 1..=25, 6), column(InProgress, [], 0)]);
    }

    #[test]
    fn the_board_is_loaded_again_if_other_cards_may_change_or_a_column_runs_short() {
        let mut board = [column(Todo, 1..=20, 5), column(InProgress, [30, 31], 0), column(Done, [32], 0)];
        assert!(with_saved(&board, &task(30, Done, "medium")).is_some());
        board[1].tasks.items[0].ordered_by_hand = true;
        assert_eq!(
            with_saved(&board, &task(31, InProgress, "high")).map(|after| numbers(&after[1])),
            Some(vec![31, 30])
        );
        board[1].tasks.items[0].ordered_by_hand = false;
        assert_eq!(with_saved(&board[1..], &Task { ordered_by_hand: true, ..task(31, Todo, "medium") }), None);
        board[1].tasks.items[1].open_dependencies = 1;
        for (number, status) in [(30, Done), (32, Todo), (1, InProgress), (99, Todo)] {
            assert_eq!(with_saved(&board, &task(number, status, "medium")), None, "#{number}");
        }
    }
}
