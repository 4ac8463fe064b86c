//! Records the SQL that a request runs, from sqlx's own log.

use std::fmt::Debug;
use std::sync::{Arc, Mutex, Once};

use tokio::task::JoinHandle;
use tokio::time::timeout;
use tracing::field::Field;
use tracing::{Event, Instrument, Level, Span};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::Context;
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;
use tracing_subscriber::{Layer, Registry};

use super::{Answer, PATIENCE, Request};

type Statements = Arc<Mutex<Vec<String>>>;

/// Adds each statement to the list that its span carries. It is global, because SQLite runs on threads of its own.
struct Recorder;

impl Layer<Registry> for Recorder {
    fn on_event(&self, event: &Event<'_>, context: Context<'_, Registry>) {
        let Some(span) = context.event_span(event) else { return };
        let Some(statements) = span.extensions().get::<Statements>().cloned() else { return };
        // A short statement is logged only as its summary.
        let mut sql = String::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            let text: String = serde_json::from_str(&format!("{value:?}")).unwrap_or_default();
            if matches!(field.name(), "summary" | "db.statement") && !text.is_empty() {
                sql = text.trim().to_owned();
            }
        });
        // A pool may open a connection at any time.
        if !sql.starts_with("PRAGMA") && !sql.contains("pg_backend_pid") {
            statements.lock().expect("the list").push(sql);
        }
    }
}

fn start_recording() -> (Span, Statements) {
    static INSTALL: Once = Once::new();
    let targets = Targets::new().with_target("sqlx::query", Level::DEBUG).with_target(module_path!(), Level::INFO);
    INSTALL.call_once(|| Registry::default().with(Recorder).with(targets).init());

    let (span, statements) = (tracing::info_span!("recorded"), Statements::default());
    span.with_subscriber(|(id, dispatch)| {
        let registry = dispatch.downcast_ref::<Registry>().expect("the registry");
        registry.span(id).expect("the span").extensions_mut().insert(statements.clone());
    });
    (span, statements)
}

/// Starts a request, and returns once it has run a statement that holds `fragment`. The future gives its answer.
pub async fn start_until(request: Request, fragment: &str) -> impl Future<Output = Answer> + use<> {
    let call = spawn_until(request, fragment).await;
    async { timeout(PATIENCE, call).await.expect("the request ends").expect("the request is answered") }
}

/// Like [`start_until`], but returns a task that can be aborted.
pub async fn spawn_until(request: Request, fragment: &str) -> JoinHandle<Answer> {
    let (span, statements) = start_recording();
    let call = tokio::spawn(request.send().instrument(span));
    let reached = async {
        while !statements.lock().expect("the list").iter().any(|sql| sql.contains(fragment)) {
            tokio::task::yield_now().await;
        }
    };
    timeout(PATIENCE, reached).await.expect("the statement is run");
    call
}

pub async fn statements_of(request: Request) -> Vec<String> {
    statements_during(request.expect(200)).await
}

pub async fn statements_during(work: impl Future) -> Vec<String> {
    let (span, statements) = start_recording();
    work.instrument(span).await;
    statements.lock().expect("the list").clone()
}
