//! Templates name their labels, so they follow a label that is renamed.

use muster_model::Result;

use super::record::Automation;
use crate::access::Write;
use crate::text::fold::name_key;

pub(crate) async fn follow_renamed_label(write: &mut Write, from: &str, to: &str) -> Result<()> {
    let with_labels = Automation::select_with_workspace()
        .with("WHERE a.project_id = ?", write.actor.project_id())
        .with("AND strpos(a.task, ?) > 0", "\"labels\":[\"");
    let old = name_key(from);
    for mut automation in with_labels.all::<Automation>(&mut write.tx).await? {
        if let Some(name) = automation.task.labels.iter_mut().flatten().find(|name| name_key(name) == old) {
            to.clone_into(name);
            automation.store(&mut write.tx).await?;
            automation.advance_version(&mut write.tx).await?;
        }
    }
    Ok(())
}
