//! Reading GitHub's `pull_request` event and GitLab's merge request event.

use std::collections::HashMap;

use muster_model::pull_requests::{PullRequest, PullRequestProvider, PullRequestState};
use muster_model::{Error, Result, Timestamp};
use sha2::{Digest, Sha256};
use url::Url;

use super::super::payload::Payload;
use crate::store::keys::new_id;
use crate::text::input::disturbs_a_line;
use crate::text::secrets::masked;
use crate::work::tasks::PullRequestNews;

const LONGEST_URL: usize = 1000;
/// GitHub allows 256 characters in a title, and GitLab 255.
const LONGEST_LINE: usize = 256;

/// What both senders say, each in its own place.
struct Said<'a> {
    provider: PullRequestProvider,
    id: &'a str,
    number: &'a str,
    url: &'a str,
    repository: &'a str,
    title: &'a str,
    branch: &'a str,
    state: PullRequestState,
    updated_at: &'a str,
    merged_at: &'a str,
    is_the_merge: bool,
    is_a_strangers: bool,
}

#[rustfmt::skip]
const PATHS: &[&str] = &[
    "payload.action", "payload.number", "payload.repository.full_name", "payload.pull_request.id",
    "payload.pull_request.number", "payload.pull_request.html_url", "payload.pull_request.title",
    "payload.pull_request.state", "payload.pull_request.draft", "payload.pull_request.merged",
    "payload.pull_request.merged_at", "payload.pull_request.updated_at", "payload.pull_request.author_association",
    "payload.pull_request.head.ref", "payload.pull_request.head.repo", "payload.pull_request.head.repo.full_name",
    "payload.pull_request.base.repo.full_name",

    "payload.object_kind", "payload.project.path_with_namespace", "payload.object_attributes.id",
    "payload.object_attributes.iid", "payload.object_attributes.url", "payload.object_attributes.title",
    "payload.object_attributes.state", "payload.object_attributes.action", "payload.object_attributes.draft",
    "payload.object_attributes.work_in_progress", "payload.object_attributes.updated_at",
    "payload.object_attributes.source_branch", "payload.object_attributes.source_project_id",
    "payload.object_attributes.target_project_id",
];

struct SentFields(HashMap<&'static str, String>);

/// `None` if the delivery is about something else.
pub(in super::super) fn news_in(headers: &[(String, String)], payload: &Payload) -> Option<Result<PullRequestNews>> {
    // GitHub's events about reviews hold a pull request too.
    if headers.iter().any(|(name, event)| name.eq_ignore_ascii_case("x-github-event") && event != "pull_request") {
        return None;
    }
    let fields = SentFields(payload.fields(PATHS.iter().copied()));
    from_gitlab(&fields).or_else(|| from_github(&fields)).map(checked)
}

impl SentFields {
    fn sent(&self, path: &str) -> Option<&str> {
        self.0.get(format!("payload.{path}").as_str()).map(String::as_str)
    }
}

fn from_github(fields: &SentFields) -> Option<Said<'_>> {
    let sent = |name: &str| fields.sent(&format!("pull_request.{name}"));
    let text = |name: &str| sent(name).unwrap_or_default();
    let state = match text("state") {
        _ if text("merged") == "true" || !text("merged_at").is_empty() => PullRequestState::Merged,
        "closed" => PullRequestState::Closed,
        _ if text("draft") == "true" => PullRequestState::Draft,
        _ => PullRequestState::Open,
    };
    let repository = sent("base.repo.full_name").or(fields.sent("repository.full_name"));
    // The repository of the branch is null once a fork has been deleted.
    let is_a_fork =
        sent("head.repo") == Some("") || sent("head.repo.full_name").zip(repository).is_some_and(|(a, b)| a != b);
    Some(Said {
        provider: PullRequestProvider::GitHub,
        id: text("id"),
        number: sent("number").or(fields.sent("number")).unwrap_or_default(),
        url: sent("html_url")?,
        repository: repository.unwrap_or_default(),
        title: text("title"),
        branch: text("head.ref"),
        state,
        updated_at: text("updated_at"),
        merged_at: text("merged_at"),
        is_the_merge: fields.sent("action") == Some("closed"),
        is_a_strangers: is_a_fork && !matches!(text("author_association"), "OWNER" | "MEMBER" | "COLLABORATOR"),
    })
}

fn from_gitlab(fields: &SentFields) -> Option<Said<'_>> {
    let text = |name: &str| fields.sent(&format!("object_attributes.{name}")).unwrap_or_default();
    let state = match text("state") {
        "merged" => PullRequestState::Merged,
        "closed" => PullRequestState::Closed,
        _ if text("draft") == "true" || text("work_in_progress") == "true" => PullRequestState::Draft,
        _ => PullRequestState::Open,
    };
    (fields.sent("object_kind") == Some("merge_request")).then(|| Said {
        provider: PullRequestProvider::GitLab,
        id: text("id"),
        number: text("iid"),
        url: text("url"),
        repository: fields.sent("project.path_with_namespace").unwrap_or_default(),
        title: text("title"),
        branch: text("source_branch"),
        state,
        updated_at: text("updated_at"),
        merged_at: "",
        is_the_merge: text("action") == "merge",
        is_a_strangers: text("source_project_id") != text("target_project_id"),
    })
}

fn checked(said: Said<'_>) -> Result<PullRequestNews> {
    let is_a_page = |url: &Url| {
        matches!(url.scheme(), "http" | "https")
            && url.username().is_empty()
            && url.password().is_none()
            && url.as_str().len() <= LONGEST_URL
    };
    let url = Url::parse(said.url).ok().filter(is_a_page).ok_or_else(|| {
        let problem = format!(
            "The pull request's address must be HTTP or HTTPS, without a password, and at most {LONGEST_URL} characters."
        );
        Error::invalid("url", problem)
    })?;
    let number = said.number.parse::<i64>().ok().filter(|number| *number > 0);
    let number = number.ok_or_else(|| Error::invalid("number", "The pull request has no number."))?;
    // Without a time it is the oldest news there can be, so it adds a link or a merge, and turns nothing back.
    let updated_at = time_in(said.updated_at).unwrap_or_default();
    let within_its_host = if said.id.is_empty() { url.path() } else { said.id };
    let identity = format!("{} {within_its_host} {number}", url.origin().ascii_serialization());
    let is_the_merge = said.is_the_merge && said.state == PullRequestState::Merged;
    Ok(PullRequestNews {
        fingerprint: hex::encode(Sha256::digest(identity)),
        merged_at: is_the_merge.then(|| time_in(said.merged_at).unwrap_or(updated_at)),
        is_a_strangers: said.is_a_strangers,
        pull_request: PullRequest {
            id: new_id(),
            provider: said.provider,
            url: masked(url.to_string()),
            repository: plain_line(said.repository),
            number,
            title: plain_line(said.title),
            branch: plain_line(said.branch),
            state: said.state,
            updated_at,
        },
    })
}

/// RFC 3339, or as GitLab has also written it: `2030-01-31 09:30:00 UTC` and `2030-01-31 10:30:00 +0100`.
fn time_in(text: &str) -> Option<Timestamp> {
    let time = match text.split(' ').collect::<Vec<_>>().as_slice() {
        [day, time, "UTC"] => Timestamp::parse(&format!("{day}T{time}Z")),
        [day, time, zone] => Timestamp::parse(&format!("{day}T{time}{}:{}", zone.get(..3)?, zone.get(3..)?)),
        _ => Timestamp::parse(text),
    };
    // An offset can carry a time past the years that RFC 3339 can write.
    time.filter(|time| time.micros() > 0 && Timestamp::parse(&time.to_string()).is_some())
}

fn plain_line(text: &str) -> String {
    let text = masked(text.to_owned());
    let plain = |character: char| if disturbs_a_line(character) { ' ' } else { character };
    text.trim().chars().take(LONGEST_LINE).map(plain).collect()
}
