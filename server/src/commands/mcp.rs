//! `muster mcp`: MCP on standard input and output, for hosts that start a program. Each call goes on to the server.

use anyhow::{Context, Result};
use muster_api::mcp;
use muster_model::{Error, ErrorCode};
use reqwest::Method;
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ListToolsResult, PaginatedRequestParams, ServerConfig,
};
use rmcp::service::RequestContext;
use rmcp::{ErrorData, RoleServer, ServerHandler, ServiceExt};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::remote::Remote;
use crate::client::Client;

struct Relay(Client);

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
    let session = Relay(client).serve(rmcp::transport::stdio()).await;
    session.context("no MCP host spoke on standard input; have one start this command")?.waiting().await?;
    Ok(())
}

impl Relay {
    /// The server keeps no state, so a request needs no handshake before it.
    async fn forward<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<Result<T, ErrorData>, Error> {
        let request = self.0.request(Method::POST, &["mcp"]).header("accept", "application/json, text/event-stream");
        let request = request.json(&json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }));
        Ok(match self.0.send(request).await? {
            Answer::Result { result } => Ok(result),
            Answer::Error { error } => Err(error),
        })
    }
}

impl ServerHandler for Relay {
    fn get_info(&self) -> ServerConfig {
        mcp::server_info()
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        let answer = self.forward::<ListToolsResult>("tools/list", json!({})).await;
        let listed = answer.map_err(|error| ErrorData::internal_error(error.message.clone(), Some(json!(error))))??;
        Ok(mcp::listing(listed.tools))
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
