//! Runs, their steps and their decisions.

mod budgets;
mod decisions;
mod endings;
mod lost_access;
mod next;
mod opening;
mod pause;
mod requester;
mod secrecy;
mod steps;
mod stopping;
mod time_limit;
mod token;
mod watching;

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use crate::support::{Agent, Client, Options, Person, Request, TestApp, column, text};

const NEXT: &str = "workspaces/acme/runs/next";
const RUNS: &str = "workspaces/acme/runs";
const DECISIONS: &str = "workspaces/acme/decisions";

/// Ada owns the workspace and the project `site`. Bo and Cy are members, and Bo sponsors the worker Robin.
struct Crew {
    app: TestApp,
    ada: Person,
    bo: Person,
    cy: Person,
    robin: Agent,
}

impl Crew {
    async fn new() -> Self {
        Self::with_limits("").await
    }

    async fn with_limits(limits: &'static str) -> Self {
        Self::on(TestApp::with(Options { limits, ..Options::default() }).await).await
    }

    async fn on(app: TestApp) -> Self {
        let ada = app.found("Acme", "Ada").await;
        ada.start_project(json!({ "name": "Site" })).expect(201).await;
        let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
        Self { robin: bo.sponsor("agent").await, app, ada, bo, cy }
    }

    /// Robin's run of a new task, which Cy has assigned to it.
    async fn start(&self) -> Run {
        Run::asked_by(&self.cy, &self.robin).await
    }
}

struct Run {
    id: String,
    /// `runs/<id>`
    path: String,
    /// As the claim left it.
    task: Value,
    /// The agent, with its own token.
    agent: Client,
    /// Whoever holds the run's token.
    holder: Client,
    token: String,
}

impl Run {
    /// The run of a new task, which `requester` creates and assigns.
    async fn asked_by(requester: &Client, agent: &Person) -> Self {
        let task = requester.add_task_with(json!({ "title": "Paint", "assignee_id": agent.id })).await;
        Self::of(agent, &task).await
    }

    /// The agent asks for work, and must get this task.
    async fn of(agent: &Client, task: &Value) -> Self {
        let started = agent.post(NEXT, json!({})).expect(200).await;
        assert_eq!(started["task"]["id"], task["id"], "{started}");
        let (id, token) = (text(&started["run"]["id"]).to_owned(), text(&started["token"]).to_owned());
        let (path, holder) = (format!("runs/{id}"), agent.app.bearer(&token));
        Self { id, path, task: started["task"].clone(), agent: agent.clone(), holder, token }
    }

    fn at(&self, rest: &str) -> String {
        format!("{}/{rest}", self.path)
    }

    async fn seen_by(&self, reader: &Client) -> Value {
        reader.get(&self.path).expect(200).await
    }

    fn send(&self, steps: Value) -> Request {
        self.agent.post(&self.at("steps"), json!({ "steps": steps }))
    }

    /// Every kept step, through all pages.
    async fn steps(&self, reader: &Client) -> Vec<Value> {
        let pages = reader.pages(&self.at("steps?limit=200")).await;
        pages.iter().flat_map(|page| page["items"].as_array().expect("a list").clone()).collect()
    }

    /// Asks with the agent's own token, and returns the decision's path.
    async fn ask(&self, kind: &str) -> String {
        let question = json!({ "text": "May I?", "options": ["Yes", "No"], "kind": kind });
        format!("decisions/{}", text(&self.agent.post(&self.at("questions"), question).expect(201).await["id"]))
    }

    fn stop_by(&self, caller: &Client) -> Request {
        caller.request("POST", &self.at("stop"))
    }

    fn retry_by(&self, caller: &Client) -> Request {
        caller.request("POST", &self.at("retry"))
    }

    /// Expects all that follows from any end of a run.
    async fn expect_ended(&self, owner: &Person, status: &str) -> Value {
        let run = self.seen_by(owner).await;
        assert_eq!(run["status"], status, "{run}");
        assert!(run["ended_at"].is_string() && run["can_stop"] == false, "{run}");
        let was_ended_for_it = status == "stopped" && run["can_retry"] == false;
        assert!(!was_ended_for_it || run["reason"].is_string(), "{run}");
        self.holder.get("me").expect_error(401, "unauthenticated").await;

        let log = owner.read("audit?action=task&limit=200").await;
        let is_its_end = |changes: &&Value| changes["run_id"]["to"] == self.id && !changes["run_status"].is_null();
        let endings: Vec<_> = column(&log, "changes").into_iter().filter(is_its_end).collect();
        assert_eq!(endings.len(), 1, "one entry ends the run, in {log}");
        assert_eq!(endings[0]["run_status"]["to"], status);
        assert_eq!(endings[0]["steps_digest"]["to"], text(&run["steps_digest"]));
        run
    }
}

fn messages(numbers: RangeInclusive<i64>) -> Value {
    numbers.map(|n| json!({ "n": n, "kind": "message", "text": format!("Step {n}") })).collect()
}

fn numbers(steps: &[Value]) -> Vec<i64> {
    steps.iter().map(|step| step["n"].as_i64().expect("a number")).collect()
}

fn answer(person: &Client, decision: &str, answer: Value) -> Request {
    person.post(&format!("{decision}/answer"), answer)
}

/// Takes an action that names its run.
fn act_in(run: &Value, agent: &Client, task: &Value, action: &str) -> Request {
    let input =
        if action == "renew" { json!({ "run_id": run }) } else { json!({ "run_id": run, "comment": "So it is" }) };
    agent.act_with(task, action, input)
}

/// Makes a trigger of the author's write a task, and returns it.
async fn triggered_task(author: &Person) -> Value {
    let trigger = json!({ "name": "Alerts", "task": { "title": "Look into {{payload.alert}}" } });
    let trigger = author.post("projects/site/triggers", trigger).expect(201).await;
    let sender = author.app.anonymous().with_header("x-webhook-secret", text(&trigger["secret"]));
    sender.post(&format!("hooks/{}", text(&trigger["id"])), json!({ "alert": "smoke" })).expect(201).await;
    author.get("projects/site/tasks?q=smoke").expect(200).await["items"][0].clone()
}
