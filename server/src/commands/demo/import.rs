//! The demo's import: what was left in the team's old tracker.

use anyhow::Result;
use muster_model::imports::ImportOptions;

use super::Story;
use super::people::Cast;
use super::work::APP;

/// As Jira writes it. One assignee has left, and one row has lost its summary.
const EXPORT: &str = "\
Summary,Issue key,Issue id,Issue Type,Status,Priority,Assignee,Labels,Labels,Description,Parent,Comment,Comment
Record a walk in the background,WALK-212,10212,Story,To Do,High,farah@example.com,recording,battery,\"h2. Why

Walkers put the phone away. Recording must go on with the *screen locked*.\",,\
24/Feb/26 3:05 PM;Lena Beispiel;Android stops us after ten minutes.,\
25/Feb/26 9:40 AM;Omar Mithal;A {{ForegroundService}} should do it.
Pause the recording at a rest stop,WALK-213,10213,Sub-task,To Do,Medium,,recording,,,10212,,
Export a recorded walk as GPX,WALK-230,10230,Story,Backlog,Low,lena@example.com,recording,,,,,
The scale bar shows miles in Canada,WALK-198,10198,Bug,Done,Medium,dev@example.com,bug,,,,,
,WALK-241,10241,Task,To Do,Medium,,,,,,,
";

/// The server's jobs bring the tasks, as they do for any import. The demo's agents then leave them alone.
pub async fn bring_the_backlog(story: &Story, cast: &Cast) -> Result<()> {
    let options = ImportOptions { name: Some("Jira.csv".into()), ..Default::default() };
    story.muster.start_import(&cast.get("Ada")?.caller, APP, EXPORT.as_bytes().to_vec().into(), &options).await?;
    Ok(())
}
