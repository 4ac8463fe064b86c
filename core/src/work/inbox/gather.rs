//! A bulk change makes one item for each member, which lists the tasks that concern them.

use muster_model::Result;
use muster_model::ids::{InboxId, MemberId};
use muster_model::inbox::InboxKind;

use super::notify::{TASK, insert, name_subject};
use crate::access::{Actor, Write};

/// `None` outside a bulk change. An item stays within one project, since it is shown to that project's readers.
pub(super) fn key_for(actor: &Actor, member_id: &MemberId) -> Option<String> {
    Some(format!("{} {} {member_id}", actor.bulk_id()?, actor.project_id()?))
}

pub(super) async fn add(
    write: &mut Write,
    key: &str,
    member_id: &MemberId,
    kind: InboxKind,
    subject @ (subject_type, subject_id): (&str, &str),
) -> Result<InboxId> {
    let renew = "UPDATE inbox SET state = 'unread', seq = $3, kind = CASE WHEN kind = $2 THEN kind ELSE 'changed' END
                 WHERE id = (SELECT item_id FROM inbox_details WHERE bulk_key = $1) RETURNING id";
    let item_id = match sql!(renew, key, kind, write.next_seq()).optional(&mut write.tx).await? {
        Some(item_id) => item_id,
        None => {
            let item_id = insert(write, member_id, kind, None).await?;
            let name_the_change = "INSERT INTO inbox_details (item_id, bulk_key) VALUES ($1, $2)";
            sql!(name_the_change, item_id, key).execute(&mut write.tx).await?;
            if subject_type != TASK {
                name_subject(write, &item_id, subject).await?;
            }
            item_id
        }
    };
    if subject_type == TASK {
        let list = "INSERT INTO inbox_tasks (item_id, task_id, kind, is_settled) VALUES ($1, $2, $3, FALSE)
                    ON CONFLICT (item_id, task_id) DO UPDATE SET kind = $3, is_settled = FALSE";
        sql!(list, item_id, subject_id, kind).execute(&mut write.tx).await?;
    } else {
        let count = "UPDATE inbox_details SET deleted_tasks = deleted_tasks + 1 WHERE item_id = $1";
        sql!(count, item_id).execute(&mut write.tx).await?;
    }
    Ok(item_id)
}
