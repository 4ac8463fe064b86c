//! What the server makes of a form, shown inside it while it is being filled in.

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;

use super::{Fields, Outcome};

type Ask = Arc<dyn Fn(Fields) -> LocalBoxFuture<'static, ViewFn> + Send + Sync>;

#[derive(Clone, Copy)]
pub struct Preview {
    ask: StoredValue<Ask>,
    node: NodeRef<html::Div>,
    /// Counts the questions, so that the answer to an older one never replaces a newer one.
    asked: StoredValue<u32>,
    answer: RwSignal<ViewFn>,
}

impl Preview {
    pub fn of<T: Clone + Send + Sync + 'static, F: Future<Output = Outcome<T>> + 'static>(
        ask: impl Fn(Fields) -> F + Send + Sync + 'static,
        show: fn(T) -> AnyView,
    ) -> Self {
        let ask: Ask = Arc::new(move |fields| {
            let request = ask(fields);
            Box::pin(async move {
                match request.await {
                    Ok(answer) => ViewFn::from(move || show(answer.clone())),
                    Err(failure) => problem(failure.0),
                }
            })
        });
        Self {
            ask: StoredValue::new(ask),
            node: NodeRef::new(),
            asked: StoredValue::new(0),
            answer: RwSignal::default(),
        }
    }

    pub fn refresh(self) {
        let form = self.node.get_untracked().and_then(|node| node.closest("form").ok().flatten());
        let Some(fields) = form.and_then(|form| Fields::of(form.unchecked_into())) else { return };
        let (number, request) = (self.asked.get_value() + 1, self.ask.get_value()(fields));
        self.asked.set_value(number);
        spawn_local(async move {
            let answer = request.await;
            if self.asked.try_get_value() == Some(number) {
                self.answer.set(answer);
            }
        });
    }

    /// This view must stand inside the form, whose fields it reads.
    pub fn view(self) -> AnyView {
        self.node.on_load(move |_| self.refresh());
        view! {
            <div class="notice preview" role="status" node_ref=self.node>
                {move || self.answer.get().run()}
            </div>
        }
        .into_any()
    }
}

fn problem(error: muster_model::Error) -> ViewFn {
    let text = error.details.fields.into_values().next().unwrap_or(error.message);
    ViewFn::from(move || view! { <span class="muted">{text.clone()}</span> })
}
