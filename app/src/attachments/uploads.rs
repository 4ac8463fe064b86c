//! The tab's uploads. They belong to the app, so each goes on when the form that began it has left the page.

use std::cell::RefCell;

use futures::channel::oneshot;
use futures::future::{AbortHandle, Abortable};
use leptos::prelude::*;
use leptos::task::spawn_local;
use leptos_router::location::Url;
use muster_model::ErrorCode;
use muster_model::attachments::Attachment;
use muster_model::ids::TaskId;
use web_sys::File;

use super::ATTACHMENT;
use super::placeholders::TOKEN_LENGTH;
use crate::browser::{on_every, unique_text};
use crate::data::{Changes, Failure, is_passing, upload};
use crate::ui::Toaster;

/// A browser opens six connections to a server, and the page needs some of them.
const AT_ONCE: usize = 2;

#[derive(Clone, PartialEq)]
pub(super) struct Upload {
    pub token: String,
    pub name: String,
    /// `None` while its task is still to be created.
    pub task: Option<TaskId>,
    pub stage: Stage,
    /// How many fields on the page show it.
    pub fields: u32,
}

#[derive(Clone, PartialEq)]
pub(super) enum Stage {
    Waiting,
    /// In per cent.
    Sending(u8),
    /// Another try may succeed.
    Failed(String),
    Refused(String),
    /// With its address.
    Attached(String),
    Cancelled,
}

/// What an unfinished upload holds of the browser's.
struct Job {
    token: String,
    file: File,
    /// Every try has the same, so that a lost answer attaches nothing twice.
    key: String,
    abort: Option<AbortHandle>,
    on_attached: Option<oneshot::Sender<String>>,
}

thread_local! {
    static JOBS: RefCell<Vec<Job>> = RefCell::default();
}

fn with_job<T>(token: &str, work: impl FnOnce(&mut Job) -> T) -> Option<T> {
    JOBS.with_borrow_mut(|jobs| jobs.iter_mut().find(|job| job.token == token).map(work))
}

impl Upload {
    pub fn is_under_way(&self) -> bool {
        self.task.is_some() && matches!(self.stage, Stage::Waiting | Stage::Sending(_) | Stage::Failed(_))
    }

    pub fn is_worth_showing(&self) -> bool {
        !matches!(self.stage, Stage::Attached(_) | Stage::Cancelled)
    }
}

#[derive(Clone, Copy)]
pub struct Uploads {
    /// Those that have ended stay, since a draft may still hold their placeholder.
    pub(super) all: RwSignal<Vec<Upload>>,
    changes: Changes,
    toaster: Toaster,
}

pub fn provide_uploads() {
    let uploads = Uploads::new();
    Effect::new(move || {
        on_every("online", move |_| uploads.all.get_untracked().iter().for_each(|one| uploads.retry(&one.token)));
        on_every("beforeunload", move |event| {
            if uploads.all.read_untracked().iter().any(Upload::is_under_way) {
                event.prevent_default();
            }
        });
    });
    provide_context(uploads);
}

impl Uploads {
    fn new() -> Self {
        Self { all: RwSignal::default(), changes: Changes::current(), toaster: Toaster::current() }
    }

    pub fn current() -> Self {
        use_context().unwrap_or_else(Self::new)
    }

    pub(super) fn find(self, token: &str) -> Option<Upload> {
        self.all.read_untracked().iter().find(|one| one.token == token).cloned()
    }

    pub(super) fn change(self, token: &str, change: impl FnOnce(&mut Upload)) {
        self.all.try_update(|all| all.iter_mut().find(|one| one.token == token).map(change));
    }

    /// Returns the upload's token.
    pub(super) fn add(self, file: File, task: Option<TaskId>, stage: Stage) -> String {
        let token = format!("{:01$x}", (js_sys::Math::random() * f64::from(u32::MAX)) as u32, TOKEN_LENGTH);
        self.all.write().push(Upload {
            token: token.clone(),
            name: file.name(),
            task,
            stage: Stage::Waiting,
            fields: 0,
        });
        let job = Job { token: token.clone(), file, key: unique_text(), abort: None, on_attached: None };
        JOBS.with_borrow_mut(|jobs| jobs.push(job));
        self.move_on(&token, stage);
        token
    }

    /// Sends files that waited for their task. Resolves when all have ended, to the tokens and addresses of those
    /// that arrived.
    pub fn send_to(self, task: &TaskId, tokens: Vec<String>) -> impl Future<Output = Vec<(String, String)>> + use<> {
        let mut awaited = Vec::new();
        for token in tokens {
            let (on_attached, attached) = oneshot::channel();
            with_job(&token, |job| job.on_attached = Some(on_attached));
            self.change(&token, |upload| upload.task = Some(task.clone()));
            awaited.push((token, attached));
        }
        self.start_next();
        async move {
            let mut arrived = Vec::new();
            for (token, attached) in awaited {
                arrived.extend(attached.await.ok().map(|address| (token, address)));
            }
            arrived
        }
    }

    pub(super) fn retry(self, token: &str) {
        if self.find(token).is_some_and(|upload| matches!(upload.stage, Stage::Failed(_))) {
            self.move_on(token, Stage::Waiting);
        }
    }

    pub(super) fn cancel(self, token: &str) {
        if self.find(token).is_some_and(|upload| upload.is_worth_showing()) {
            with_job(token, |job| job.abort.take()).flatten().inspect(AbortHandle::abort);
            self.move_on(token, Stage::Cancelled);
        }
    }

    fn move_on(self, token: &str, stage: Stage) {
        if matches!(stage, Stage::Refused(_) | Stage::Attached(_) | Stage::Cancelled) {
            JOBS.with_borrow_mut(|jobs| jobs.retain(|job| job.token != token));
        }
        self.change(token, |upload| upload.stage = stage);
        self.start_next();
    }

    fn start_next(self) {
        let all = self.all.get_untracked();
        let sending = all.iter().filter(|one| matches!(one.stage, Stage::Sending(_))).count();
        let ready = all.into_iter().filter(|one| one.stage == Stage::Waiting && one.task.is_some());
        ready.take(AT_ONCE.saturating_sub(sending)).for_each(|one| _ = self.start(one));
    }

    fn start(self, Upload { token, name, task, .. }: Upload) -> Option<()> {
        let path = format!("/api/v1/tasks/{}/attachments?name={}", task?, Url::escape(&name));
        let (abort, registration) = AbortHandle::new_pair();
        let (file, key) = with_job(&token, |job| {
            job.abort = Some(abort);
            (job.file.clone(), job.key.clone())
        })?;
        self.change(&token, |upload| upload.stage = Stage::Sending(0));
        let own = token.clone();
        let progress =
            move |share: f64| self.change(&own, |upload| upload.stage = Stage::Sending((share * 100.0) as u8));
        spawn_local(async move {
            let sending = upload::<Attachment>(&path, &file, Some(&key), progress);
            let stage = match Abortable::new(sending, registration).await {
                Err(_) => return,
                Ok(Ok(attachment)) => self.note_arrival(&token, &attachment),
                Ok(Err(Failure(error))) if is_passing(&error) || error.code == ErrorCode::TooSlow => {
                    Stage::Failed(error.message)
                }
                Ok(Err(Failure(error))) => {
                    Stage::Refused(error.details.fields.into_values().next().unwrap_or(error.message))
                }
            };
            self.move_on(&token, stage);
        });
        Some(())
    }

    fn note_arrival(self, token: &str, attachment: &Attachment) -> Stage {
        if let Some(on_attached) = with_job(token, |job| job.on_attached.take()).flatten() {
            let _ = on_attached.send(attachment.url.clone());
        }
        self.changes.note(ATTACHMENT);
        self.toaster.announce("The file is attached.");
        Stage::Attached(attachment.url.clone())
    }
}
