//! What the greedy member does. Each case is bounded in count and in time.

use std::time::Duration;

use anyhow::{Result, ensure};
use futures::FutureExt;
use futures::future::{LocalBoxFuture, try_join_all};
use reqwest::{Method, RequestBuilder};
use serde_json::json;
use tokio::time::{sleep, timeout};

use super::WATCHED_FOR;
use crate::client::{Client, succeed, text_at};
use crate::installation::Scene;

#[derive(Clone, Copy)]
pub(super) enum Case {
    Table,
    LongComments,
    Lists,
    Searches,
    WaitingAgents,
    Removal,
    Deletion,
}

pub(super) struct Greedy<'a> {
    pub scene: &'a Scene,
    pub owner: Client,
}

type Load<'a> = LocalBoxFuture<'a, Result<()>>;

impl Case {
    pub const ALL: [Self; 7] = [
        Self::Table,
        Self::LongComments,
        Self::Lists,
        Self::Searches,
        Self::WaitingAgents,
        Self::Removal,
        Self::Deletion,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Table => "Posting comments of 64 huge tables, two at once",
            Self::LongComments => "Opening a task with 50 comments of 200,000 `<`, two at once",
            Self::Lists => "Previewing lists of 290,000 commas, eight at once",
            Self::Searches => "Searching 50 descriptions of 200,000 `e`, twelve at once",
            Self::WaitingAgents => "65 agents with 64 waiting calls each",
            Self::Removal => "Removing the holder of 5,000 tasks",
            Self::Deletion => "Deleting a project of 200,000 tasks",
        }
    }
}

impl Greedy<'_> {
    /// Sets a case up, and returns the load itself.
    pub async fn prepare(&self, case: Case) -> Result<Load<'_>> {
        let (owner, tasks) = (&self.owner, self.scene.tasks_api());
        let task = owner.post(&tasks, json!({ "title": "Greedy" })).await?;
        let comments = format!("/api/v1/tasks/{}/comments", text_at(&task, "/id")?);
        Ok(match case {
            Case::Table => {
                let table = format!("{}|\n{}|\n{}\n", "|a".repeat(512), "|-".repeat(512), "a\n".repeat(512));
                let body = json!({ "body": table.repeat(64) });
                again_and_again(2, move || owner.request(Method::POST, &comments).json(&body))
            }
            Case::LongComments => {
                for _ in 0..50 {
                    owner.post(&comments, json!({ "body": "<".repeat(200_000) })).await?;
                }
                let page = format!("{}/tasks/{}", Scene::board_page(), task["number"]);
                again_and_again(2, move || owner.request(Method::GET, &page))
            }
            Case::Lists => {
                // This is about the most cells that are not refused unread.
                let (list, path) =
                    (format!("a@example.com{}", ",".repeat(290_000)), Scene::api("invitations/bulk?dry_run=true"));
                again_and_again(8, move || owner.request(Method::POST, &path).body(list.clone()))
            }
            Case::Searches => {
                for _ in 0..50 {
                    owner.post(&tasks, json!({ "title": "Long", "description": "e".repeat(200_000) })).await?;
                }
                let path = Scene::api(&format!("search?q={}z", "e".repeat(190)));
                again_and_again(12, move || owner.request(Method::GET, &path))
            }
            Case::WaitingAgents => self.waiting_agents().await?,
            Case::Removal => {
                let (project, agent) = (self.project("Held").await?, self.agent().await?.0);
                self.fill(&project, 5000, "in_progress", &format!("'{agent}'")).await?;
                self.delete_until(Scene::api(&format!("members/{agent}")))
            }
            Case::Deletion => {
                let project = self.project("Large").await?;
                self.fill(&project, 200_000, "todo", "NULL").await?;
                self.delete_until(format!("/api/v1/projects/{project}"))
            }
        })
    }

    async fn waiting_agents(&self) -> Result<Load<'_>> {
        let path = format!(
            "/api/v1/projects/{}/tasks/claim-next?wait={}",
            self.project("Empty").await?,
            WATCHED_FOR.as_secs()
        );
        let mut agents = Vec::new();
        for _ in 0..65 {
            agents.push(self.agent().await?.1);
        }
        let wait = async move {
            let call = async |(number, agent): (u32, &Client)| {
                // The calls begin over two seconds, so that this process itself is not what holds the neighbour up.
                sleep(Duration::from_micros(500) * number).await;
                let status = agent.request(Method::POST, &path).send().await?.status();
                ensure!(matches!(status.as_u16(), 204 | 429), "a waiting call answered {status}");
                Ok(())
            };
            try_join_all((0..65 * 64).zip(agents.iter().cycle()).map(call)).await.map(drop)
        };
        Ok(wait.boxed_local())
    }

    /// The load lasts until the job that the deletion left behind has ended.
    fn delete_until(&self, path: String) -> Load<'_> {
        let delete = async move {
            let mut store = self.scene.installation.store().await?;
            succeed(self.owner.request(Method::DELETE, &path)).await?;
            while store.count("jobs").await? > 0 {
                sleep(Duration::from_millis(200)).await;
            }
            store.close().await
        };
        async { timeout(Duration::from_secs(120), delete).await? }.boxed_local()
    }

    async fn project(&self, name: &str) -> Result<String> {
        text_at(&self.owner.post(&Scene::api("projects"), json!({ "name": name })).await?, "/id")
    }

    async fn agent(&self) -> Result<(String, Client)> {
        let agent = self.owner.post(&Scene::api("agents"), json!({ "display_name": "Greedy" })).await?;
        Ok((text_at(&agent, "/id")?, self.owner.with_token(&text_at(&agent, "/token")?)))
    }

    async fn fill(&self, project: &str, count: u32, status: &str, assignee: &str) -> Result<()> {
        let mut store = self.scene.installation.store().await?;
        let tasks = format!(
            "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
             INSERT INTO tasks (id, project_id, number, title, status, priority, rank, assignee_id, creator_id, version,
                                created_at, updated_at)
             SELECT 'tsk_{project}' || (1000000 + i), '{project}', i, 'Filler', '{status}', 'medium', 2, {assignee}, '', 1, 0, 0 FROM n"
        );
        store.execute(&tasks).await?;
        store
            .execute(&format!(
                "INSERT INTO task_texts SELECT id, 'filler', '' FROM tasks WHERE project_id = '{project}'"
            ))
            .await?;
        store.close().await
    }
}

fn again_and_again<'a>(at_once: usize, request: impl Fn() -> RequestBuilder + 'a) -> Load<'a> {
    let load = async move {
        let until = tokio::time::Instant::now() + WATCHED_FOR;
        let one_after_another = async |_| {
            while tokio::time::Instant::now() < until {
                succeed(request()).await?.bytes().await?;
            }
            anyhow::Ok(())
        };
        try_join_all((0..at_once).map(one_after_another)).await.map(drop)
    };
    load.boxed_local()
}
