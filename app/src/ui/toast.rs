//! Brief messages, and announcements that only a screen reader gets.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Error;

use super::{Icon, Symbol};
use crate::data::{Changes, Failure, Mutation};

#[derive(Clone)]
struct Toast {
    text: String,
    is_error: bool,
    next_step: Option<ViewFn>,
    /// Tells a repeated message from its predecessor, whose timer must not take it away.
    number: u32,
}

#[derive(Clone, Copy)]
pub struct Toaster {
    toast: RwSignal<Option<Toast>>,
    shown: StoredValue<u32>,
    announcement: RwSignal<&'static str>,
    changes: Changes,
}

pub(super) fn provide() {
    provide_context(Toaster::new());
}

impl Toaster {
    fn new() -> Self {
        let (toast, announcement) = (RwSignal::new(None), RwSignal::new(""));
        Self { toast, shown: StoredValue::new(0), announcement, changes: Changes::current() }
    }

    pub fn current() -> Self {
        use_context().unwrap_or_else(Self::new)
    }

    pub fn say(self, text: impl Into<String>) {
        self.show(text.into(), false, None);
    }

    /// `next_step` is a link or a button, such as Undo. It is built outside the page.
    pub fn offer(self, text: String, next_step: impl Into<ViewFn>) {
        self.show(text, false, Some(next_step.into()));
    }

    /// Says what did not go as the reader meant.
    pub fn warn(self, text: impl Into<String>) {
        self.show(text.into(), true, None);
    }

    /// Says why something cannot be done, and offers to ask for the role that it takes.
    pub fn refuse(self, error: Error) {
        let offer = crate::access_requests::offer_after(&error, "");
        self.show(error.message, true, offer);
    }

    pub fn announce(self, text: &'static str) {
        self.announcement.set(text);
        set_timeout(move || self.announcement.set(""), Duration::from_secs(3));
    }

    /// Runs an action that has no form. Says `success` unless that is empty, or else says why it failed.
    pub fn attempt<T: 'static>(self, mutation: impl Into<Mutation<T>>, success: impl Into<String>) {
        self.attempt_erased(mutation.into().map(drop), success.into());
    }

    /// Wraps a confirmed action, so that it says `success` when it has succeeded.
    pub fn saying<M: Into<Mutation<()>>>(
        self,
        success: String,
        action: impl Fn() -> M + Send + Sync,
    ) -> impl Fn() -> Mutation<()> + Send + Sync {
        move || {
            let success = success.clone();
            action().into().map(move |()| self.say(success))
        }
    }

    /// Says why an action failed, and loads everything again, since a refusal suggests that the page is out of date.
    pub fn report(self, failure: Failure) {
        self.refuse(failure.0);
        self.changes.note_everything();
    }

    fn attempt_erased(self, mutation: Mutation<()>, success: String) {
        spawn_local(async move {
            match mutation.send(self.changes).await {
                Ok(()) if success.is_empty() => {}
                Ok(()) => self.say(success),
                Err(failure) => self.report(failure),
            }
        });
    }

    fn show(self, text: String, is_error: bool, next_step: Option<ViewFn>) {
        let (number, seconds) = (self.shown.get_value() + 1, if is_error || next_step.is_some() { 10 } else { 4 });
        self.shown.set_value(number);
        self.toast.set(Some(Toast { text, is_error, next_step, number }));
        let expire = move || self.toast.update(|toast| drop(toast.take_if(|toast| toast.number == number)));
        set_timeout(expire, Duration::from_secs(seconds));
    }
}

#[component]
pub fn Toasts() -> impl IntoView {
    let toaster = Toaster::current();
    let toast = move || {
        toaster.toast.get().map(|Toast { text, is_error, next_step, .. }| {
            let (class, symbol) = if is_error { ("toast danger", Symbol::ALERT) } else { ("toast", Symbol::CHECK) };
            view! {
                <p class=class>
                    <Icon symbol />
                    {text}
                    {next_step.map(|step| step.run())}
                </p>
            }
        })
    };
    view! {
        <div class="toasts" role="status">
            {toast}
            <span class="visually-hidden">{move || toaster.announcement.get()}</span>
        </div>
    }
}
