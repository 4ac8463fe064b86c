//! A project of the scene, and the work in it.

use muster_model::Keyed;
use serde_json::{Value, json};

use super::callers::Caller;
use super::scene::Placeholders;
use crate::support::{Client, Person, Team, pull_request, text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Visibility {
    Workspace,
    Private,
    /// Its access is private, so that members of the workspace are among its visitors.
    Public,
}

pub struct Project {
    pub id: String,
    /// Unassigned, and ready to be claimed.
    pub task: String,
    owner: Person,
}

async fn create(client: &Client, path: &str, body: Value) -> String {
    text(&client.post(path, body).expect(201).await["id"]).to_owned()
}

async fn act(client: &Client, task: &str, action: &str) {
    client.post(&format!("tasks/{task}/{action}"), json!({ "comment": "So it is" })).expect(200).await;
}

/// Asks a question in the agent's run of this task, and returns the ids of the run and the decision.
pub async fn question_on(agent: &Client, task: &str) -> (String, String) {
    let run = text(&agent.get(&format!("tasks/{task}")).expect(200).await["run_id"]).to_owned();
    let question = json!({ "text": "Which one?", "options": ["This", "That"] });
    let decision = create(agent, &format!("runs/{run}/questions"), question).await;
    (run, decision)
}

impl Project {
    pub async fn found(owner: &Person, workspace: &str, slug: &str) -> Self {
        let id = create(owner, &format!("workspaces/{workspace}/projects"), json!({ "name": slug })).await;
        let task =
            create(owner, &format!("projects/{id}/tasks"), json!({ "title": "Ready", "description": "- [ ] Begin" }))
                .await;
        Self { id, task, owner: owner.clone() }
    }

    pub async fn change(&self, settings: Value) {
        self.owner.patch(&format!("projects/{}", self.id), settings).expect(200).await;
    }

    pub async fn set_visibility(&self, visibility: Visibility) {
        let access = if visibility == Visibility::Workspace { "workspace" } else { "private" };
        self.change(json!({ "access": access, "is_public": visibility == Visibility::Public })).await;
    }

    /// The role `none` is what a removal leaves.
    pub async fn grant(&self, person: &Person, role: impl Into<Option<&str>>) {
        let path = self.path(&format!("members/{}", person.id));
        match role.into() {
            Some("none") => self.owner.delete(&path).expect(204).await,
            role => self.owner.patch(&path, json!({ "role": role })).expect(200).await,
        };
    }

    pub async fn grant_team(&self, team: &Team, role: &str) {
        self.owner.post(&self.path("members"), json!({ "team_id": team.id, "role": role })).expect(201).await;
    }

    /// Creates one of everything that belongs to a project or a task, and returns their placeholders.
    pub async fn fill(&self) -> Placeholders {
        let (owner, key) = (&self.owner, format!("guides/{}", self.id));
        for content in ["A draft", "Read me"] {
            let entry = json!({ "title": "Guide", "content": content, "public": true });
            owner.request("PUT", &self.path(&format!("knowledge/{key}"))).json(&entry).expect(200).await;
        }
        let dependency = self.task_after(&["cancel"]).await;
        owner
            .post(&format!("tasks/{}/dependencies", self.task), json!({ "depends_on": [dependency] }))
            .expect(201)
            .await;
        let comment = self.comment_by(owner).await;
        let team = owner.form_team(&self.id, &[]).await;
        self.grant_team(&team, "viewer").await;
        let agent = create(owner, &self.path("agents"), json!({ "display_name": "Resident" })).await;
        let rule = json!({ "member_id": agent, "requests": 1, "per_seconds": 1 });
        let schedule = json!({ "name": "Rounds", "cron": "0 9 * * *", "task": { "title": "Do the rounds" } });
        let addressed = json!({ "email": format!("{}@example.com", self.id), "role": "contributor" });
        vec![
            ("{rule}", create(owner, &self.path("rate-limits"), rule).await),
            ("{schedule}", create(owner, &self.path("schedules"), schedule).await),
            ("{trigger}", self.trigger().await.0),
            ("{project_team}", team.id),
            ("{key}", key),
            ("{dependency}", dependency),
            ("{pull_request}", self.linked_pull_request().await),
            ("{own_comment}", comment.clone()),
            ("{comment}", comment),
            ("{label}", create(owner, &self.path("labels"), json!({ "name": "bug" })).await),
            (
                "{goal}",
                create(owner, &self.path("goals"), json!({ "title": "Ship", "start_date": "2020-01-06" })).await,
            ),
            ("{bound_agent}", agent),
            ("{project_invitation}", create(owner, &self.path("invitations"), json!({})).await),
            ("{addressed_project_invitation}", create(owner, &self.path("invitations"), addressed).await),
        ]
    }

    /// The link outlasts the trigger that made it.
    async fn linked_pull_request(&self) -> String {
        let (host, task) = (self.owner.connect_repository(&self.id, "github").await, json!({ "id": self.task }));
        let key = self.owner.reload(&task).await["key"].clone();
        host.send(pull_request(1, text(&key), "Begin", "open", 0)).expect(200).await;
        self.owner.delete(&host.path).expect(204).await;
        text(&self.owner.reload(&task).await["pull_requests"][0]["id"]).to_owned()
    }

    /// Creates a trigger, and returns its id and its secret.
    pub async fn trigger(&self) -> (String, String) {
        let trigger = json!({ "name": "Alerts", "task": { "title": "Look into it" } });
        let made = self.owner.post(&self.path("triggers"), trigger).expect(201).await;
        ["id", "secret"].map(|field| text(&made[field]).to_owned()).into()
    }

    pub async fn tasks_under_way(&self) -> Placeholders {
        let assigned = json!({ "title": "Later", "status": "backlog", "assignee_id": "me" });
        let deleted = self.task_after(&[]).await;
        self.owner.delete(&format!("tasks/{deleted}")).expect(204).await;
        vec![
            ("{deleted_task}", deleted),
            ("{assigned_task}", create(&self.owner, &self.path("tasks"), assigned).await),
            ("{own_task}", self.task_after(&["claim"]).await),
            ("{submitted_task}", self.task_after(&["claim", "submit-review"]).await),
            ("{failed_task}", self.task_after(&["claim", "fail"]).await),
            ("{done_task}", self.task_after(&["claim", "complete"]).await),
        ]
    }

    /// Returns a task that the person has claimed. It is assigned first, which also puts an item into their inbox.
    pub async fn task_held_by(&self, person: &Person) -> String {
        let task = create(&self.owner, &self.path("tasks"), json!({ "title": "Mine", "assignee_id": person.id })).await;
        act(person, &task, "claim").await;
        task
    }

    /// Opens two runs of the agent. One has a step and waits for an answer, and the other has been stopped.
    pub async fn runs_of(&self, agent: &Person) -> Placeholders {
        let (run, decision) = question_on(agent, &self.task_held_by(agent).await).await;
        let steps = json!({ "steps": [{ "n": 1, "kind": "message", "text": "Looking" }] });
        agent.post(&format!("runs/{run}/steps"), steps).expect(200).await;
        let (stopped, _) = question_on(agent, &self.task_held_by(agent).await).await;
        self.owner.request("POST", &format!("runs/{stopped}/stop")).expect(200).await;
        vec![
            ("{own_run}", run.clone()),
            ("{run}", run),
            ("{stopped_run}", stopped),
            ("{own_decision}", decision.clone()),
            ("{decision}", decision),
        ]
    }

    pub async fn comment_by(&self, person: &Person) -> String {
        create(person, &format!("tasks/{}/comments", self.task), json!({ "body": "- [ ] A remark" })).await
    }

    pub async fn file_by(&self, person: &Person) -> String {
        text(&person.attach(&json!({ "id": self.task }), "plan.txt", "A plan").expect(201).await["id"]).to_owned()
    }

    /// Files of the owner's. An attachment's id names its project, so these are not among what [`Self::fill`] makes.
    pub async fn files(&self) -> Placeholders {
        let (kept, spare) = (self.file_by(&self.owner).await, self.file_by(&self.owner).await);
        vec![("{attachment}", kept), ("{own_attachment}", spare.clone()), ("{others_attachment}", spare)]
    }

    /// A task that was imported, and another import that has yet to run.
    pub async fn imports(&self) -> Placeholders {
        let send = |file: &'static str| self.owner.request("POST", &self.path("imports")).body("text/csv", file);
        send("Key,Title,Status\nOLD-1,Brought along,Backlog").expect(202).await;
        self.owner.app.muster.run_imports().await.expect("the import runs");
        let task = self.owner.listed(&self.path("tasks?q=OLD-1"), "id").await.remove(0);
        let running = send("Title,Status\nOn its way,Backlog").expect(202).await;
        vec![("{imported_task}", task), ("{import}", text(&running["id"]).to_owned())]
    }

    pub async fn remarks_by(&self, person: &Person) -> Placeholders {
        vec![("{own_comment}", self.comment_by(person).await), ("{own_attachment}", self.file_by(person).await)]
    }

    /// Returns a comment and a file by someone who has since lost the right to comment.
    pub async fn remarks_before_demotion(&self, person: &Person, caller: Caller) -> Placeholders {
        self.grant(person, "contributor").await;
        let remarks = self.remarks_by(person).await;
        self.grant(person, if let Caller::WithProjectRole(_, role) = caller { Some(role.key()) } else { None }).await;
        remarks
    }

    async fn task_after(&self, actions: &[&str]) -> String {
        let task = create(&self.owner, &self.path("tasks"), json!({ "title": "Under way" })).await;
        for action in actions {
            act(&self.owner, &task, action).await;
        }
        task
    }

    fn path(&self, rest: &str) -> String {
        format!("projects/{}/{rest}", self.id)
    }
}
