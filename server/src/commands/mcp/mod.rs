//! `muster mcp`: MCP on standard input and output, for hosts that start a program. Each call goes on to the server.

mod stdio;

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Context, Result};
use muster_api::mcp;
use muster_model::{Error, ErrorCode};
use reqwest::Method;
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ListToolsResult, PaginatedRequestParams,
    ServerCapabilities, ServerConfig, Tool,
};
use rmcp::service::RequestContext;
use rmcp::{ErrorData, Peer, RoleServer, ServerHandler, ServiceExt};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::io::DuplexStream;
use tokio::sync::Mutex;
use tokio::time::sleep;

use super::remote::Remote;
use crate::client::{Client, News, Newsfeed};

/// Rights can also change with no frame that this agent is sent, as when its sponsor is given a role elsewhere.
const LOOK_AT_TOOLS_EVERY: Duration = Duration::from_secs(60);

#[derive(Clone)]
struct Relay {
    client: Client,
    /// The tools that the host was last told of. They are watched from when it first asks.
    known_tools: Arc<OnceLock<Mutex<Vec<Tool>>>>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Answer<T> {
    Result { result: T },
    Error { error: ErrorData },
}

pub(super) async fn run(remote: Remote) -> Result<()> {
    let client = remote.client()?;
    // A bad token stops the start, which an MCP host shows its user. Other failures may be temporary, so each call
    // reports them.
    if let Err(error) = client.myself().await
        && error.code == ErrorCode::Unauthenticated
    {
        return Err(error.into());
    }
    let (transport, printing) = stdio::open();
    let printing = tokio::spawn(printing);
    let ending = Relay { client, known_tools: Arc::default() }.speak_over(transport).await;
    // The last answers may still be on their way out.
    let _ = printing.await;
    ending
}

impl Relay {
    async fn speak_over(self, transport: DuplexStream) -> Result<()> {
        let session = self.serve(transport).await;
        session.context("no MCP host spoke on standard input; have one start this command")?.waiting().await?;
        Ok(())
    }

    /// The server keeps no state, so a request needs no handshake before it.
    async fn forward<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<Result<T, ErrorData>, Error> {
        let request =
            self.client.request(Method::POST, &["mcp"]).header("accept", "application/json, text/event-stream");
        let request = request.json(&json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }));
        Ok(match self.client.send(request).await? {
            Answer::Result { result } => Ok(result),
            Answer::Error { error } => Err(error),
        })
    }

    async fn tools(&self) -> Result<Vec<Tool>, ErrorData> {
        let answer = self.forward::<ListToolsResult>("tools/list", json!({})).await;
        Ok(answer.map_err(|error| ErrorData::internal_error(error.message.clone(), Some(json!(error))))??.tools)
    }

    async fn announce_changed_tools(self, host: Peer<RoleServer>) -> Option<()> {
        let news = loop {
            match self.client.myself().await {
                Ok(myself) => break Newsfeed::open(&self.client, &myself.workspace()),
                Err(_) => sleep(LOOK_AT_TOOLS_EVERY).await,
            }
        };
        loop {
            let listener = news.listen();
            if let Ok(tools) = self.tools().await {
                let known = std::mem::replace(&mut *self.known_tools.get()?.lock().await, tools.clone());
                if known != tools {
                    host.notify_tool_list_changed().await.ok()?;
                }
            }
            listener.wait(LOOK_AT_TOOLS_EVERY, News::may_change_access).await;
        }
    }
}

impl ServerHandler for Relay {
    fn get_info(&self) -> ServerConfig {
        let mut info = mcp::server_info();
        info.capabilities = ServerCapabilities::builder().enable_tools().enable_tool_list_changed().build();
        info
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        context: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        let tools = self.tools().await?;
        let known = self.known_tools.get_or_init(|| {
            tokio::spawn(self.clone().announce_changed_tools(context.peer));
            Mutex::new(tools.clone())
        });
        known.lock().await.clone_from(&tools);
        Ok(mcp::listing(tools))
    }

    async fn call_tool(
        &self,
        CallToolRequestParams { name, arguments, .. }: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let call = self.forward::<CallToolResult>(
            "tools/call",
            json!({ "name": name, "arguments": arguments.unwrap_or_default() }),
        );
        let answer = context.ct.run_until_cancelled(call).await;
        // The result is made anew, because the host may speak another revision than the one that it came in.
        Ok(match answer.ok_or_else(|| ErrorData::internal_error("The call was cancelled.", None))? {
            Err(error) => CallToolResult::structured_error(json!(error)),
            Ok(result) => match result? {
                CallToolResult { is_error: Some(true), structured_content, .. } => {
                    CallToolResult::structured_error(json!(structured_content))
                }
                CallToolResult { structured_content, .. } => CallToolResult::structured(json!(structured_content)),
            },
        }
        .into())
    }
}
