//! The sizes that the server enforces and the pages mention. Text is counted in characters.

use std::ops::RangeInclusive;

pub const NAME: usize = 200;
pub const TITLE: usize = 500;
/// The most characters of a description, a comment or a knowledge entry.
pub const TEXT: usize = 200_000;
/// The most labels or dependencies of one task, and the most tags of one knowledge entry.
pub const LIST: usize = 50;
/// So many mentions of one text are looked at, which bounds the queries that it causes.
pub const MENTIONS: usize = 20;
/// A board counts a column's tasks only this far, so that it opens as quickly with any number.
pub const COUNTED_TASKS: i64 = 1000;
/// The most tasks that one bulk change takes.
pub const BULK_TASKS: usize = 500;
/// The comment of a bulk change is stored once for each task, so it is shorter than others.
pub const BULK_COMMENT: usize = 5000;
pub const DAYS_TO_RESTORE_A_TASK: i64 = 7;
/// The largest estimate of one task.
pub const ESTIMATE: f64 = 1_000_000.0;
/// How deep tasks nest, counting the topmost.
pub const TASK_LEVELS: i64 = 8;
/// The most tasks that go to another project in one move: a task with all that are under it.
pub const MOVED_TASKS: i64 = 200;
/// So many of a task's earlier numbers lead on to it.
pub const FORMER_NUMBERS: i64 = 20;
pub const PROJECT_KEY: usize = 10;
pub const SLUG: usize = 48;
pub const EMAIL: usize = 254;
pub const PASSWORD: RangeInclusive<usize> = 12..=256;
pub const REQUEST_BODY_BYTES: usize = 1024 * 1024;

pub const FILE_NAME: usize = 255;
/// The most of a text file, and the largest image, that one answer to a model holds.
pub const EXCERPT_TEXT_BYTES: usize = 32 * 1024;
pub const EXCERPT_IMAGE_BYTES: usize = 3 * 1024 * 1024;

pub const BULK_BYTES: usize = 2 * 1024 * 1024;
pub const BULK_UNPACKED_BYTES: u64 = 20 * 1024 * 1024;
pub const BULK_ROWS: usize = 1000;
/// The most roles in one workspace, counting the system roles.
pub const ROLES: usize = 100;
/// The most schedules, triggers or rate-limit rules in one project.
pub const AUTOMATIONS: usize = 100;
/// So many different keys are read from a pull request's branch and title.
pub const KEYS_OF_A_PULL_REQUEST: usize = 20;
/// The most tasks of one project that a pull request is linked to, however often it is retitled.
pub const TASKS_OF_A_PULL_REQUEST: usize = 50;
pub const WEBHOOK_URL: usize = 2000;
/// The most names in a webhook's list of events, which is more than there are.
pub const WEBHOOK_EVENTS: usize = 500;
pub const TRIGGER_FILTERS: usize = 10;
/// The most values that one filter of a trigger accepts.
pub const FILTER_VALUES: usize = 20;
pub const RULE_REQUESTS: RangeInclusive<i64> = 1..=10_000;
pub const RULE_SECONDS: RangeInclusive<i64> = 1..=86_400;
pub const RETENTION_DAYS: RangeInclusive<i64> = 1..=36_500;
/// How long an agent holds a task without renewing.
pub const LEASE_MINUTES: u32 = 15;
/// What an agent's `max_run_seconds` may be.
pub const RUN_SECONDS: RangeInclusive<i64> = 1..=30 * 86_400;
pub const LONGEST_WAIT_SECONDS: u32 = 60;
/// The most sockets of one member on one server, counted together with calls that wait for a task.
pub const SOCKETS_PER_MEMBER: usize = 64;
pub const TOKENS_PER_AGENT: i64 = 20;
pub const DEPUTIES: usize = 20;
/// A worker counts as connected for this long after it was last heard.
pub const WORKER_SILENCE_SECONDS: u32 = 45;

/// A longer step loses its middle.
pub const STEP_BYTES: usize = 32 * 1024;
pub const STEPS_AT_ONCE: usize = 500;
/// The most characters of a question, and of its answer.
pub const QUESTION: usize = 20_000;
pub const OPTIONS: usize = 10;
/// The most questions of one run that wait for an answer.
pub const OPEN_QUESTIONS: i64 = 20;

pub const DEFAULT_PAGE_SIZE: u32 = 50;
pub const MAX_PAGE_SIZE: u32 = 200;
/// A page of comments, goals, agents or the like ends early rather than hold more text than this.
pub const PAGE_TEXT_BYTES: i64 = 256 * 1024;

pub const DEFAULT_INVITATION_DAYS: i64 = 7;
pub const INVITATION_DAYS: RangeInclusive<i64> = 1..=30;

pub const REQUESTED_HOURS: RangeInclusive<i64> = 1..=8760;
pub const REQUEST_REASON: usize = 2000;
