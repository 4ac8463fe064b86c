//! The subjects of items that are not about a task, and deleting the items that are over.

use muster_model::inbox::SubjectType;
use muster_model::{Keyed, Result, Timestamp};

use crate::store::{Query, Transaction};

/// How long an item is kept once it is done, and news of a followed task in any case.
const DAYS_KEPT: i64 = 90;

/// Finds the title of the subject in `inbox_subjects s`. It finds none once the subject is deleted.
fn title_of(subject: SubjectType) -> &'static str {
    match subject {
        SubjectType::Budget => {
            "(SELECT 'Budget per ' || b.period || ' for ' || COALESCE(capped.display_name, 'all agents')
              FROM budgets b LEFT JOIN members capped ON capped.id = b.member_id WHERE b.id = s.subject_id)"
        }
        SubjectType::Goal => "(SELECT title FROM goals WHERE id = s.subject_id)",
        SubjectType::Project => "(SELECT name FROM projects WHERE id = s.subject_id)",
        SubjectType::Workspace => "(SELECT name FROM workspaces WHERE id = s.subject_id)",
    }
}

/// Appends an expression for the title of the subject in `inbox_subjects s`, whatever its type.
pub(super) fn then_title(query: Query) -> Query {
    let case = |query: Query, subject: &SubjectType| query.with("WHEN ? THEN", subject).then(title_of(*subject));
    SubjectType::ALL
        .iter()
        .fold(
            query.then("CASE s.subject_type WHEN 'task' THEN (SELECT title FROM tasks WHERE id = s.subject_id)"),
            case,
        )
        .then("END")
}

pub(crate) async fn delete_those_that_are_over(tx: &mut Transaction, now: Timestamp) -> Result<()> {
    let old = "DELETE FROM inbox WHERE created_at <= $1 AND (state = 'settled'
        OR kind IN ('comment', 'submitted', 'completed', 'reopened', 'changed')
        OR id IN (SELECT item_id FROM inbox_details WHERE done_at <= $1))";
    sql!(old, now.days_earlier(DAYS_KEPT)).execute(tx).await?;
    delete_those_about_nothing(tx).await
}

/// An item goes with its task at once, by a foreign key. One about anything else is only hidden, until this runs.
/// Types that this version does not know are left for a newer server.
async fn delete_those_about_nothing(tx: &mut Transaction) -> Result<()> {
    let delete = sql!("DELETE FROM inbox WHERE task_id IS NULL")
        .then("AND NOT EXISTS (SELECT 1 FROM inbox_tasks WHERE item_id = inbox.id) AND NOT EXISTS")
        .with_list(
            "(SELECT 1 FROM inbox_subjects s WHERE s.item_id = inbox.id AND (s.subject_type NOT IN",
            SubjectType::ALL.iter().map(|subject| subject.key()).chain([super::notify::TASK]).collect::<Vec<_>>(),
        )
        .then("OR");
    then_title(delete).then("IS NOT NULL))").execute(tx).await.map(drop)
}
