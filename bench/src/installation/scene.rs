//! A workspace with an owner, a project and an agent, all made through the API, and then filled to a size.

use anyhow::{Context, Result, ensure};
use reqwest::{Method, StatusCode, header};
use serde_json::json;

use super::Installation;
use crate::client::{Client, succeed, text_at};
use crate::fill::{self, Size};
use crate::process::Process;
use crate::settings::{Database, Settings};

const WORKSPACE: &str = "example-works";
pub const OWNER_EMAIL: &str = "ada@example.com";
pub const PASSWORD: &str = "a password for benchmarks";
const PROJECT: &str = "lighthouse";

pub struct Scene {
    pub installation: Installation,
    pub workspace_id: String,
    pub project_id: String,
    pub cookie: String,
    token: String,
}

/// A running server, and its two clients.
pub struct Server {
    pub process: Process,
    pub owner: Client,
    pub agent: Client,
}

impl Scene {
    /// The server that sets the scene is stopped again, so that the measured one starts on the finished data.
    pub async fn new(settings: &Settings, database: Database, size: Size) -> Result<Self> {
        Self::on(Installation::new(settings, database).await?, size).await
    }

    pub async fn on(installation: Installation, size: Size) -> Result<Self> {
        let (mut process, visitor) = installation.serve().await?;
        let setup = json!({
            "token": process.printed_after("/setup/").await?,
            "workspace_name": "Example Works",
            "email": OWNER_EMAIL,
            "display_name": "Ada Example",
            "password": PASSWORD,
        });
        let response = succeed(visitor.request(Method::POST, "/api/v1/auth/setup").json(&setup)).await?;
        let cookie = response.headers().get(header::SET_COOKIE).context("no cookie")?.to_str()?;
        let cookie = cookie.split_once(';').map_or(cookie, |(pair, _)| pair).to_owned();
        let workspace_id = text_at(&response.json().await?, "/id")?;

        let owner = visitor.with_cookie(&cookie);
        let project = owner.post(&Self::api("projects"), json!({ "name": "Lighthouse", "slug": PROJECT })).await?;
        let agent = owner.post(&Self::api("agents"), json!({ "display_name": "Scout", "role": "agent" })).await?;
        process.stop().await?;

        let (project_id, token) = (text_at(&project, "/id")?, text_at(&agent, "/token")?);
        let scene = Self { installation, workspace_id, project_id, cookie, token };
        fill::to_size(&scene, size).await?;
        Ok(scene)
    }

    pub async fn serve(&self) -> Result<Server> {
        let (process, visitor) = self.installation.serve().await?;
        Ok(Server { process, owner: visitor.with_cookie(&self.cookie), agent: visitor.with_token(&self.token) })
    }

    /// The path of one of the workspace's routes.
    pub fn api(rest: &str) -> String {
        format!("/api/v1/workspaces/{WORKSPACE}/{rest}")
    }

    /// The path of one of the workspace's pages.
    pub fn page(rest: &str) -> String {
        format!("/w/{WORKSPACE}/{rest}")
    }

    pub fn board_page() -> String {
        Self::page(&format!("p/{PROJECT}"))
    }

    pub fn project_api(&self) -> String {
        format!("/api/v1/projects/{}", self.project_id)
    }

    pub fn tasks_api(&self) -> String {
        format!("{}/tasks", self.project_api())
    }

    pub async fn create_task(&self, client: &Client) -> Result<()> {
        let task =
            json!({ "title": "Polish the lens", "description": "Use the soft cloth, and work from the centre." });
        let response = succeed(client.request(Method::POST, &self.tasks_api()).json(&task)).await?;
        ensure!(response.status() == StatusCode::CREATED, "creating a task answered {}", response.status());
        // Only a connection whose reply was read to the end is used again.
        response.bytes().await?;
        Ok(())
    }
}
