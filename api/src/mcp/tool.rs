//! One tool: how it is listed, who is shown it, and the operation that it calls.

use futures::FutureExt;
use futures::future::BoxFuture;
use muster_model::{Permission, Permissions, Result};
use rmcp::model::{JsonObject, ToolAnnotations};
use serde::Serialize;
use serde_json::{Value, json};

use super::arguments::{self, Arguments};
use super::{Agent, leniency};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    Reads,
    /// Adds something, or moves work along.
    Writes,
    /// May delete or overwrite what is there.
    Destroys,
}

type Handler = dyn Fn(Agent, &JsonObject) -> Result<BoxFuture<'static, Result<Value>>> + Send + Sync;

pub(super) struct Tool {
    pub listed: rmcp::model::Tool,
    /// The tool is listed for an agent that holds any of these permissions. The operation decides what is allowed.
    needs: Permissions,
    handler: Box<Handler>,
}

impl Tool {
    pub fn new<A: Arguments + 'static, V: Serialize, F: Future<Output = Result<V>> + Send + 'static>(
        name: &'static str,
        effect: Effect,
        needs: &[Permission],
        description: &'static str,
        operation: impl Fn(Agent, A) -> F + Send + Sync + 'static,
    ) -> Self {
        let schemas = A::schemas();
        let hints = ToolAnnotations::new()
            .read_only(effect == Effect::Reads)
            .destructive(effect == Effect::Destroys)
            .open_world(false);
        Self {
            listed: rmcp::model::Tool::new(name, description, arguments::merge(&schemas)).annotate(hints),
            needs: Permissions::of(needs),
            handler: Box::new(move |agent, given| {
                Ok(operation(agent, A::read(&schemas, given)?).map(|outcome| outcome.map(|view| json!(view))).boxed())
            }),
        }
    }

    pub fn is_usable_with(&self, held: Permissions) -> bool {
        self.needs.is_empty() || self.needs.iter().any(|permission| held.contains(permission))
    }

    /// A result is always an object, as MCP asks of structured content.
    pub async fn call(&self, agent: Agent, given: JsonObject) -> Result<Value> {
        arguments::refuse_unknown(&self.listed.input_schema, &given)?;
        let mut given = leniency::as_meant(&self.listed.input_schema, given);
        // Every tool that takes a task's id takes its key too.
        if let Some(Value::String(task)) = given.get_mut("task") {
            *task = agent.muster.task_id_of(&agent.caller, &agent.ws, task).await?;
        }
        let view = (self.handler)(agent, &given)?.await?;
        Ok(if view.is_null() { json!({ "done": true }) } else { view })
    }
}
