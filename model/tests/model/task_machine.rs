//! The transitions of a task: a table that is typed out apart from the code's, and what holds for any run of actions.

use muster_model::ids::MemberId;
use muster_model::members::MemberKind;
use muster_model::roles::ProjectRole;
use muster_model::tasks::TaskStatus;
use muster_model::tasks::machine::{Attempt, State, TaskAction};
use muster_model::tasks::reference::TaskReference;
use muster_model::{ErrorCode, Keyed, Permission, Permissions};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// The action, its permission, the statuses that it starts from, and the one that it leads to.
const TABLE: [(&str, &str, &str, &str); 18] = [
    ("plan", "task:update", "backlog", "todo"),
    ("shelve", "task:update", "todo", "backlog"),
    ("assign", "task:assign", "backlog todo in_progress review blocked failed", "same"),
    // From `in_progress`, it is the holder's repeat.
    ("claim", "task:claim", "todo in_progress", "in_progress"),
    ("release", "task:claim", "in_progress", "todo"),
    ("fail", "task:claim", "in_progress", "failed"),
    ("submit-review", "task:submit", "in_progress", "review"),
    ("start-review", "task:review", "review", "review"),
    ("approve", "task:approve", "review", "done"),
    ("request-changes", "task:approve", "review", "in_progress"),
    ("complete", "task:complete", "in_progress review", "done"),
    ("block", "task:approve", "todo in_progress", "blocked"),
    ("handoff", "task:handoff", "in_progress review", "in_progress"),
    ("cancel", "task:cancel", "backlog todo in_progress review blocked failed", "cancelled"),
    ("retry", "queue:operate", "failed blocked cancelled", "todo"),
    ("reopen", "task:complete", "done", "todo"),
    ("start", "task:assign", "backlog todo", "in_progress"),
    // From `blocked`, it takes `queue:operate` too.
    ("close", "task:complete", "backlog todo in_progress review failed", "done"),
];

fn member(number: u8) -> MemberId {
    format!("mem_{number}").into()
}

fn unhindered(actor: &MemberId) -> Attempt<'_> {
    let permissions = Permissions::all();
    Attempt { actor, actor_kind: MemberKind::Human, permissions, human_approval: false, has_open_dependencies: false }
}

#[test]
fn each_action_does_from_each_status_what_the_table_says_and_needs_just_its_permission() {
    let (actor, other) = (member(0), member(1));
    for &action in TaskAction::ALL {
        let (_, key, from, to) = TABLE.into_iter().find(|row| row.0 == action.key()).unwrap();
        let needed = Permission::from_key(key).unwrap();
        let just_that = Permissions::of(&[needed]);
        for &status in TaskStatus::ALL {
            let state = State { status, assignee: Some(actor.clone()), reviewer: None };
            let with = |permissions| state.apply(action, Attempt { permissions, ..unhindered(&actor) }, Some(&other));
            let expected = match from.split(' ').any(|from| from == status.key()) {
                true => Ok(TaskStatus::from_key(to).unwrap_or(status)),
                false if (action, status) == (TaskAction::Close, TaskStatus::Blocked) => {
                    Err(ErrorCode::InsufficientRole)
                }
                false => Err(ErrorCode::InvalidTransition),
            };
            let outcome = with(just_that).map(|next| next.status).map_err(|error| error.code);
            assert_eq!(outcome, expected, "{action:?} from {status:?}");
            assert_eq!(with(Permissions::all().without(just_that)).unwrap_err().details.permission, Some(needed));
        }
    }
}

#[test]
fn a_move_to_a_column_takes_an_action_that_ends_there_and_is_refused_only_if_none_would() {
    let (actor, other) = (member(0), member(1));
    for role in ProjectRole::ALL {
        let attempt = Attempt { permissions: role.permissions(), ..unhindered(&actor) };
        for (&from, &to) in TaskStatus::ALL.iter().flat_map(|from| TaskStatus::ALL.iter().map(move |to| (from, to))) {
            for assignee in [None, Some(actor.clone()), Some(other.clone())] {
                let state = State { status: from, assignee, reviewer: None };
                // Work in progress or in review is nearly always someone's.
                if state.assignee.is_none() && [TaskStatus::InProgress, TaskStatus::Review].contains(&from) {
                    continue;
                }
                let ends_there =
                    |action| from != to && state.apply(action, attempt, None).is_ok_and(|next| next.status == to);
                match state.move_to(to, attempt) {
                    Ok(action) => assert!(ends_there(action), "{role:?}: {action:?} from {state:?} to {to:?}"),
                    Err(_) => {
                        assert!(!TaskAction::ALL.iter().copied().any(ends_there), "{role:?}: {state:?} to {to:?}")
                    }
                }
            }
        }
    }
}

#[test]
fn a_card_moves_by_the_action_that_people_expect() {
    use TaskStatus::*;

    let (actor, other) = (member(0), member(1));
    let by = |status, assignee: Option<&MemberId>, to| {
        State { status, assignee: assignee.cloned(), reviewer: None }.move_to(to, unhindered(&actor))
    };
    assert_eq!(by(Todo, None, InProgress), Ok(TaskAction::Claim));
    assert_eq!(by(Todo, Some(&other), InProgress), Ok(TaskAction::Start));
    assert_eq!(by(Todo, Some(&other), Done), Ok(TaskAction::Close));
    assert_eq!(by(Review, Some(&other), Done), Ok(TaskAction::Approve));
    let refusal = by(Done, None, Review).unwrap_err().message;
    assert_eq!(refusal, "A task cannot go straight from “Done” to “In review”. Move it to “To do” first.");
}

#[test]
fn a_task_is_named_by_its_number_or_by_its_key_in_any_case() {
    let number_in_plat = |text| TaskReference::parse(text)?.number_in("PLAT");
    for text in ["12", " #12 ", "PLAT-12", "plat-12"] {
        assert_eq!(number_in_plat(text), Some(12), "{text}");
    }
    for text in ["", "WEB-12", "PLAT-", "PLAT-+12", "PLAT-12a", "-12", "tsk_12", "PLAT-99999999999999999999"] {
        assert_eq!(number_in_plat(text), None, "{text}");
    }
}

#[derive(Clone, Debug)]
struct Try {
    action: TaskAction,
    actor: MemberId,
    named: Option<MemberId>,
    kind: MemberKind,
    human_approval: bool,
    is_waiting: bool,
}

impl Try {
    fn attempt(&self) -> Attempt<'_> {
        let Self { kind, human_approval, is_waiting, .. } = *self;
        Attempt { actor_kind: kind, human_approval, has_open_dependencies: is_waiting, ..unhindered(&self.actor) }
    }
}

prop_compose! {
    fn any_try()(
        action in select(TaskAction::ALL),
        actor in (0..2u8).prop_map(member),
        named in option::of((0..2u8).prop_map(member)),
        kind in select(MemberKind::ALL),
        (human_approval, is_waiting) in any::<(bool, bool)>(),
    ) -> Try {
        Try { action, actor, named, kind, human_approval, is_waiting }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(200) })]

    #[test]
    fn no_run_of_actions_breaks_a_rule_or_strands_the_task(tries in vec(any_try(), 1..200)) {
        use TaskAction::*;
        use TaskStatus::{Backlog, Done, InProgress, Todo};

        let mut state = State::QUEUED;
        for step in tries {
            let is_offered = state.moves(step.attempt()).contains(&step.action);
            let Ok(next) = state.apply(step.action, step.attempt(), step.named.as_ref()) else {
                prop_assert!(!is_offered || step.action == Handoff, "{:?} was offered in {:?}", step, state);
                continue;
            };
            let was_the_actors = state.assignee.as_ref() == Some(&step.actor);
            let keeps_its_rule = match step.action {
                Claim if state.status == InProgress => was_the_actors && next == state,
                Claim => (was_the_actors || state.assignee.is_none()) && !step.is_waiting && next.holder() == Some(&step.actor),
                Release | Fail | SubmitReview => was_the_actors,
                StartReview => next.reviewer.as_ref() == Some(&step.actor),
                Handoff => next.assignee == step.named && next.assignee != state.assignee,
                Assign => next.assignee == step.named,
                _ => next.status == Todo || next.assignee == state.assignee,
            };
            prop_assert!(keeps_its_rule && (is_offered || next == state), "{:?} took {:?} to {:?}", step, state, next);
            prop_assert!(next.status != InProgress || next.assignee.is_some());
            prop_assert!(next.status != Done || !step.human_approval || step.kind == MemberKind::Human);
            if next.status == Todo && ![Todo, Backlog].contains(&state.status) {
                prop_assert_eq!(&next.assignee, &None);
            }
            prop_assert!(!next.moves(unhindered(&step.actor)).is_empty());
            state = next;
        }
    }
}
