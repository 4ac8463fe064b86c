//! The pull requests that are linked to tasks. A link is no part of a task's version, so it makes nobody's edit stale.

mod linking;
mod merging;

pub(crate) use linking::{Link, PullRequestNews, link_pull_request};
pub(crate) use merging::{Completion, complete_on_merge, judge_merge};
use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::pull_requests::{PullRequest, PullRequestProvider, PullRequestState};
use muster_model::{Error, ErrorCode, Keyed, Permission, Result, Timestamp};

use super::record::load;
use crate::access::Place;
use crate::access::audit::Event;
use crate::store::{Query, Row};
use crate::{Caller, Muster};

/// A row of `task_pull_requests pr` as one line. None of its texts holds a control character.
const LINE: &str = "pr.id || '\t' || pr.provider || '\t' || pr.url || '\t' || pr.repository || '\t'
    || CAST(pr.number AS TEXT) || '\t' || pr.title || '\t' || pr.branch || '\t' || pr.state || '\t'
    || CAST(pr.updated_at AS TEXT)";

impl Muster {
    /// No later delivery links the two again. An agent cannot do this, since an open pull request holds back completion.
    pub async fn unlink_pull_request(&self, caller: &Caller, task: &str, link: &str) -> Result<()> {
        let admitted = self.admit_to_write(caller, Place::Task(task), Permission::TaskUpdate).await?;
        admitted.clone().into_actor().require_person()?;
        let mut write = self.begin_write(admitted).await?;
        let task = load(&mut write.tx, task).await?;
        let linked = task.pull_requests.iter().find(|one| one.id.as_str() == link).ok_or_else(Error::not_found)?;
        let remove =
            "UPDATE task_pull_requests SET is_removed = TRUE, url = '', repository = '', title = '', branch = ''
            WHERE id = $1";
        sql!(remove, linked.id).execute(&mut write.tx).await?;
        write
            .commit(Event::about(Action::TaskPullRequestUnlinked, &task).set("pull_request", linked.short_name()))
            .await
    }
}

/// Adds the column `pull_requests` to a query on `tasks t`. It is one text, so that no list needs another query.
pub(super) fn with_column(columns: Query) -> Query {
    columns
        .then(", (SELECT string_agg(")
        .then(LINE)
        .then(", '\n') FROM task_pull_requests pr WHERE pr.task_id = t.id AND NOT pr.is_removed) AS pull_requests")
}

/// The first that was linked comes first.
pub(super) fn of_row(row: &Row) -> Result<Vec<PullRequest>> {
    let text = row.get::<Option<String>>("pull_requests")?.unwrap_or_default();
    let mut all = text.lines().map(of_line).collect::<Result<Vec<_>>>()?;
    all.sort_by(|one, other| one.id.cmp(&other.id));
    Ok(all)
}

fn of_line(line: &str) -> Result<PullRequest> {
    let mut parts = line.split('\t');
    let [id, provider, url, repository, number, title, branch, state, updated_at] =
        std::array::from_fn(|_| parts.next().unwrap_or_default());
    Ok(PullRequest {
        id: id.to_owned().into(),
        provider: PullRequestProvider::from_key(provider).ok_or(ErrorCode::Internal)?,
        url: url.to_owned(),
        repository: repository.to_owned(),
        number: number.parse().map_err(|_| ErrorCode::Internal)?,
        title: title.to_owned(),
        branch: branch.to_owned(),
        state: PullRequestState::from_key(state).ok_or(ErrorCode::Internal)?,
        updated_at: Timestamp::from_micros(updated_at.parse().map_err(|_| ErrorCode::Internal)?),
    })
}
