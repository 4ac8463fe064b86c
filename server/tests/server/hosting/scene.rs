//! A database with a row in every table, and the secrets that its people hold.

use std::collections::BTreeMap;
use std::sync::Arc;

use muster_core::{Caller, Clock, random_secret};
use muster_model::accounts::Credentials;
use muster_model::time::DAY;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::installation::Installation;
use crate::support::{
    Client, Database, MailServer, Options, PASSWORD, Person, Request, Security, TestApp, column, task_path, text,
};

const AWKWARD_TEXT: &str = "Zoë’s \"plan\" 🧭\n\tC:\\new, 'null', $1";

/// Fixtures keep this as JSON, so a new field needs a default.
#[derive(Serialize, Deserialize)]
pub struct Secrets {
    pub key: String,
    pub written_at_micros: i64,
    pub cookie: String,
    pub token: String,
    pub hook: String,
    pub hook_secret: String,
    pub invitation: String,
    pub reset: String,
}

pub async fn fill(database: Database) -> (TestApp, Secrets) {
    // No job runs here, so the letters stay in the queue.
    let options = Options { mailer: Some(MailServer::start(Security::Plain).await.mailer()), ..Options::default() };
    let app = TestApp::open(options, Arc::new(database), random_secret().expose().to_owned(), Clock::default()).await;
    app.clock.rewind(DAY * 2);
    let ada = app.found("Acme", "Ada").await;
    app.clock.advance(DAY * 2);
    ada.request("PUT", "workspaces/acme/audit/retention").json(&json!({ "days": 1 })).expect(200).await;
    app.muster.prune_audit_logs().await.expect("the first entries are pruned");

    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    // Older than the sponsor that it ends up with, so that the order of rows alone would not restore it.
    let agent = ada.sponsor("agent").await;
    let bo = ada.admit("Bo", "admin").await;
    bo.take_over(&agent).expect(200).await;
    organize(&ada, &bo).await;
    work(&ada, &bo).await;
    revise(&ada, &bo).await;
    plan(&ada).await;
    move_in(&ada).await;
    follow(&ada, &bo).await;
    run(&ada, &bo).await;
    ask_first(&ada).await;
    lend(&ada, &bo).await;
    app.oauth_host().await.connect(&bo, crate::support::everything_in("acme")).await;
    admit(&ada, &bo).await;
    depart(&ada).await;
    secure(&ada).await;
    provision(&ada).await;
    reach_out(&ada).await;
    // Only a server of 0.1.0 writes here. This letter never comes due.
    app.database
        .run(&format!("INSERT INTO outbox VALUES ('old', NULL, 'bo@example.com', 0, {0}, {0}, '')", i64::MAX))
        .await;

    let owned = |value: &Value| text(value).to_owned();
    let trigger =
        json!({ "name": "Alerts", "task": { "title": "Look into it" }, "repeat_key": "{{payload.incident}}" });
    let trigger = ada.post("projects/site/triggers", trigger).expect(201).await;
    let signed_in = app.anonymous().sign_in("Ada", PASSWORD).send().await.expect(200);
    let secrets = Secrets {
        key: app.secret_key.clone(),
        written_at_micros: app.clock.now().micros(),
        cookie: signed_in.cookie().expect("a cookie").to_owned(),
        token: ada.sponsor_with(json!({ "display_name": "Wren" })).await.token,
        hook: format!("hooks/{}", text(&trigger["id"])),
        hook_secret: owned(&trigger["secret"]),
        invitation: owned(&ada.invite(json!({ "role": "member" })).expect(201).await["token"]),
        reset: app.reset_token("Bo").await,
    };
    secrets.deliver(&app.anonymous()).expect(201).await;
    (app, secrets)
}

async fn organize(ada: &Person, bo: &Person) {
    let team = ada.post("workspaces/acme/teams", json!({ "name": "Design" })).expect(201).await;
    ada.request("PUT", &format!("workspaces/acme/teams/{}/members/{}", text(&team["id"]), bo.id)).expect(200).await;
    for (path, body) in [
        ("workspaces/acme/roles", json!({ "name": "Auditor", "permissions": [] })),
        ("projects/site/members", json!({ "team_id": team["id"], "role": "viewer" })),
        ("projects/site/goals", json!({ "title": "Launch" })),
        ("workspaces/acme/views", json!({ "name": "Mine", "project_id": "site", "filter": { "assignee": "me" } })),
        ("projects/site/rate-limits", json!({ "requests": 1000, "per_seconds": 60 })),
        ("projects/site/schedules", json!({ "name": "Leap", "cron": "0 9 29 2 *", "task": { "title": "Leap" } })),
    ] {
        ada.post(path, body).expect(201).await;
    }
    ada.bring_in("Cy", "viewer").await.sponsor("inherit").await;
}

async fn work(ada: &Person, bo: &Person) {
    let plan = ada.add_task_with(json!({ "title": "Plan", "description": AWKWARD_TEXT, "labels": ["paper"] })).await;
    let build = ada.add_task("Build").await;
    ada.assign(&build, bo).expect(200).await;
    let dependency = ada.post(&format!("{}/dependencies", task_path(&build)), json!({ "depends_on": [plan["id"]] }));
    ada.write_knowledge("style", json!({ "title": "Style", "content": "A draft" })).expect(200).await;
    let entry = ada.write_knowledge("style", json!({ "title": "Style", "content": AWKWARD_TEXT }));
    for request in [dependency, entry, ada.comment_on(&plan, AWKWARD_TEXT)] {
        let answer = request.send().await;
        assert!(answer.status < 300, "{answer:?}");
    }
    ada.attach(&plan, "Zoë’s plan.txt", AWKWARD_TEXT).expect(201).await;
    ada.drive(&plan, &["claim", "fail"]).await;
    ada.add_task_with(json!({ "title": "Check", "description": "Ask @Bo", "reviewer_id": bo.id })).await;
    ada.add_task_with(json!({ "title": "Sand", "parent_id": build["id"] })).await;
    ada.start_project(json!({ "name": "Yard" })).expect(201).await;
    ada.act_with(&ada.add_task("Fence").await, "move", json!({ "project_id": "yard" })).expect(200).await;
    let mistake = ada.add_task("Mistake").await;
    ada.comment_on(&mistake, AWKWARD_TEXT).expect(201).await;
    let (host, keys) =
        (ada.connect_repository("site", "github").await, [&plan, &mistake].map(|task| text(&task["key"])));
    host.send(crate::support::pull_request(1, &keys.join("/"), AWKWARD_TEXT, "open", 0)).expect(200).await;
    ada.delete(&task_path(&mistake)).expect(204).await;
}

/// Fills the tables that only an edit, a limit or retention writes to.
async fn revise(ada: &Person, bo: &Person) {
    let first = async |list: &str| format!("{list}/{}", ada.listed(list, "id").await[0]);
    let goal = ada.listed("projects/site/goals", "id").await.remove(0);
    let task = ada.add_task_with(json!({ "title": "Sketch", "goal_id": goal })).await;
    let comments = format!("{}/comments", task_path(&ada.add_task("Talk").await));
    ada.with_header("idempotency-key", "once").post(&comments, json!({ "body": "Hello" })).expect(201).await;
    for (path, change) in [
        (first(&comments).await, json!({ "body": "Hello again" })),
        (first("workspaces/acme/teams").await, json!({ "lead_id": bo.id })),
        ("workspaces/acme/roles/auditor".to_owned(), json!({ "description": "Reads nothing yet" })),
        (first("projects/site/goals").await, json!({ "description": "Soon" })),
        (first("projects/site/schedules").await, json!({ "name": "Leap day" })),
        (first("projects/site/rate-limits").await, json!({ "requests": 2000 })),
    ] {
        ada.patch(&path, change).expect(200).await;
    }

    let busy = ada.sponsor_with(json!({ "display_name": "Busy" })).await;
    let rule = json!({ "member_id": busy.id, "requests": 1, "per_seconds": 86_400 });
    ada.post("projects/site/rate-limits", rule).expect(201).await;
    busy.get("projects/site").expect(200).await;
    busy.get("projects/site").expect(429).await;

    bo.drive(&ada.add_task("Dropped").await, &["claim", "fail"]).await;
    ada.app.clock.rewind(DAY * 2);
    ada.drive(&task, &["claim", "complete"]).await;
    ada.app.clock.advance(DAY * 2);
    ada.configure(json!({ "retention_days": 1 })).expect(200).await;
    ada.app.muster.prune_tasks().await.expect("the finished task is deleted");
}

/// Fills the tables of estimates and sprints.
async fn plan(ada: &Person) {
    let sprint = async |title: &str| {
        ada.post("projects/site/goals", json!({ "title": title, "start_date": "2020-01-06" })).expect(201).await
    };
    let (first, second) = (sprint("First sprint").await, sprint("Second sprint").await);
    ada.add_task_with(json!({ "title": "Size up", "goal_id": first["id"], "estimate": 0.5 })).await;
    let end = format!("projects/site/goals/{}/end", text(&first["id"]));
    ada.post(&end, json!({ "next_goal_id": second["id"] })).expect(200).await;
}

/// Fills the tables of webhooks. This one is paused, so that its delivery stays as it is on a server that runs.
async fn reach_out(ada: &Person) {
    let webhook = json!({ "url": "https://chat.invalid/in", "events": ["webhook.rotated"], "project_id": "site" });
    let webhook = ada.post("workspaces/acme/webhooks", webhook).expect(201).await;
    let webhook = format!("workspaces/acme/webhooks/{}", text(&webhook["id"]));
    ada.post(&format!("{webhook}/rotate"), json!({})).expect(200).await;
    ada.patch(&webhook, json!({ "paused": true })).expect(200).await;
}

/// Fills the tables of imports. The second leaves its batch behind.
async fn move_in(ada: &Person) {
    ada.import_whole("name=old.csv", "Key,Title,Status,Comment\nOLD-1,Brought along,Backlog,Zoë said so").await;
    let second = ada.send_import("", "Title\nNever arrives").expect(202).await;
    ada.post(&format!("imports/{}/cancel", text(&second["id"])), json!({})).expect(200).await;
}

/// Fills the tables of following, of bulk changes in the inbox, and of its mail.
async fn follow(ada: &Person, bo: &Person) {
    ada.app.database.run("UPDATE accounts SET is_verified = TRUE WHERE email = 'ada@example.com'").await;
    ada.choose_mail("digest").expect(200).await;
    let task = bo.drive(&ada.add_task("Followed").await, &["claim", "fail"]).await;
    bo.request("PUT", &format!("{}/following", task_path(&task))).json(&json!({ "following": true })).expect(200).await;
    ada.command(json!({ "command": "bulk-retry", "task_ids": [task["id"]] })).expect(200).await;
}

/// Fills the tables of runs: their requests, steps, spend, budgets and decisions, and who may answer.
async fn run(ada: &Person, bo: &Person) {
    let agent = ada.sponsor_with(json!({ "display_name": "Runner" })).await;
    ada.patch(&agent.profile(), json!({ "deputy_ids": [bo.id] })).expect(200).await;
    let budget = json!({ "limit_micros": 5_000_000, "period": "week", "member_id": agent.id, "project_id": "site" });
    ada.post("workspaces/acme/budgets", budget).expect(201).await;
    ada.patch("workspaces/acme", json!({ "timezone": "Pacific/Tongatapu" })).expect(200).await;
    let task = ada.add_task("Run").await;
    bo.assign(&task, &agent).expect(200).await;
    let run = format!("runs/{}", text(&agent.drive(&task, &["claim"]).await["run_id"]));
    let step = json!({ "n": 1, "kind": "tool", "text": AWKWARD_TEXT, "call": "first", "state": "done" });
    agent
        .post(&format!("{run}/steps"), json!({ "steps": [step], "usage": { "cost_micros": 1200, "tokens": 300 } }))
        .expect(200)
        .await;
    let question = json!({ "text": AWKWARD_TEXT, "options": ["Allow"], "kind": "permission" });
    let decision = agent.post(&format!("{run}/questions"), question).expect(201).await;
    bo.post(&format!("decisions/{}/answer", text(&decision["id"])), json!({ "option": "Allow" })).expect(200).await;
    agent.drive(&task, &["submit-review"]).await;
}

/// Fills the tables of approval rules and approvals.
async fn ask_first(ada: &Person) {
    let agent = ada.sponsor_with(json!({ "display_name": "Asker", "role": "inherit" })).await;
    let rule = json!({ "permission": "task:create", "member_id": agent.id, "project_id": "site" });
    ada.post("workspaces/acme/approval-rules", rule).expect(201).await;
    let held = agent.post("projects/site/tasks", json!({ "title": "Asked for" })).expect(403).await;
    let answer = json!({ "option": "reject", "text": AWKWARD_TEXT });
    ada.post(&format!("decisions/{}/answer", text(&held["details"]["decision_id"])), answer).expect(200).await;
}

/// Fills the table of requests for access, and the columns of roles and places that end.
async fn lend(ada: &Person, bo: &Person) {
    let eli = ada.bring_in("Eli", "viewer").await;
    let wish = json!({ "role": "editor", "hours": 720, "reason": AWKWARD_TEXT });
    let request = eli.post("projects/site/access-requests", wish).expect(201).await;
    bo.post(&format!("decisions/{}/answer", text(&request["id"])), json!({ "option": "approve" })).expect(200).await;
    let team = ada.form_team("Helpers", &[]).await;
    ada.put_on_until(&team, &eli, ada.app.clock.now() + DAY * 30).expect(200).await;
    ada.invite(json!({ "team_ids": [team.id] })).expect(201).await;
}

/// Leaves a stand-in, the hash of a removed member's address, and a change of address that waits.
async fn depart(ada: &Person) {
    let gil = ada.admit("Gil", "viewer").await;
    ada.remove(&gil).expect(204).await;
    gil.post("me/deletion", json!({ "password": PASSWORD })).expect(200).await;
    ada.post("me/email", json!({ "email": "ada.next@example.com", "password": PASSWORD })).expect(200).await;
}

/// Fills the tables of second factors.
async fn secure(ada: &Person) {
    let fay = ada.admit("Fay", "guest").await;
    fay.enrol_authenticator().await;
    fay.begin_authenticator().await;
    let credentials = Credentials { email: "fay@example.com".into(), password: PASSWORD.into(), code: None };
    ada.app.muster.begin_sign_in(&Caller::default(), credentials).await.expect("a half sign-in");
    // Only a browser can make a real one.
    let passkey = "SELECT 'pky_1', id, 'hash', 'Laptop', 1, 2, 'sealed' FROM accounts WHERE email = 'fay@example.com'";
    ada.app.database.run(&format!("INSERT INTO passkeys {passkey}")).await;
}

/// Fills the tables of SCIM.
async fn provision(ada: &Person) {
    let scim = ada.directory("viewer").await;
    let hal = json!({ "userName": "hal@example.com", "externalId": "7", "name": { "givenName": "Hål" } });
    let hal = scim.send("POST", "Users", hal).expect(201).await;
    let group = json!({ "displayName": "Provided", "externalId": "8", "members": [{ "value": hal["id"] }] });
    scim.send("POST", "Groups", group).expect(201).await;
    ada.remove(&ada.admit("Ivo", "guest").await).expect(204).await;
}

/// Fills the tables of admitted domains and mapped groups.
async fn admit(ada: &Person, bo: &Person) {
    let team = ada.form_team("Staff", &[ada, bo]).await;
    ada.take_off(&team, ada).expect(204).await;
    ada.post("workspaces/acme/group-mappings", json!({ "group": "staff", "team_id": team.id })).expect(201).await;
    // Only a sign-in at a provider writes here.
    let given = "INSERT INTO mapped_places (member_id, team_id, rule_id)
        SELECT p.member_id, p.team_id, r.id FROM team_members p JOIN admission_rules r ON r.team_id = p.team_id";
    ada.app.database.run(given).await;
    let linked = "INSERT INTO provider_identities (issuer, subject, account_id, linked_at)
        SELECT 'https://login.example.com', 'cy', id, 0 FROM accounts WHERE email = 'cy@example.com'";
    ada.app.database.run(linked).await;
}

impl Secrets {
    fn deliver(&self, anyone: &Client) -> Request {
        anyone.with_header("x-webhook-secret", &self.hook_secret).post(&self.hook, json!({}))
    }

    /// Uses each, and so spends the links.
    pub async fn expect_to_work(&self, app: &TestApp) {
        let (anyone, ada) = (app.anonymous(), app.cookie(&self.cookie));
        anyone.sign_in("Ada", PASSWORD).expect(200).await;
        assert_eq!(ada.get("projects/site/knowledge/style").expect(200).await["content"], AWKWARD_TEXT);
        let tasks = app.bearer(&self.token).get(super::TASKS).expect(200).await;
        assert!(column(&tasks, "title").contains(&&json!("Build")), "{tasks}");
        self.deliver(&anyone).expect(201).await;
        anyone.accept_as("Dee", &json!({ "token": self.invitation })).expect(201).await;
        anyone.post("auth/reset", json!({ "token": self.reset, "password": PASSWORD })).expect(200).await;
        assert_eq!(ada.get("workspaces/acme/audit/verify").expect(200).await["ok"], true);
    }

    /// `copy` holds exactly what `original` does, and a server on it honours every secret.
    pub async fn expect_to_work_on_a_copy(&self, original: &TestApp, copy: &Installation) {
        let (expected, found) = (every_row(&original.database).await, every_row(copy.database()).await);
        let empty: Vec<_> = expected.iter().filter(|(_, rows)| rows.is_empty()).map(|(table, _)| table).collect();
        assert!(empty.is_empty(), "the scene must put a row into each of {empty:?}, or its loss would go unnoticed");
        for (table, rows) in &expected {
            assert_eq!(found.get(table), Some(rows), "{table} was not carried over");
        }
        copy.expect_a_sound_chain().await;
        let server = copy.serve().await;
        self.expect_to_work(&server.carry(&original.anonymous()).app).await;
    }
}

/// By the database's own list of tables, and spelled alike on both databases.
pub async fn every_row(database: &Database) -> BTreeMap<String, Vec<String>> {
    let cell = |column: &String| {
        let text = format!("CAST({column} AS TEXT)");
        format!(" || ' | ' || CASE {text} WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE COALESCE({text}, '∅') END")
    };
    let mut tables = BTreeMap::new();
    // What triggers derive is numbered anew in a copy.
    for table in database.tables().await.iter().filter(|table| !table.starts_with("derived_")) {
        let cells: String = database.columns_of(table).await.iter().map(cell).collect();
        let mut rows = database.run(&format!("SELECT ''{cells} FROM {table}")).await;
        rows.sort();
        tables.insert(table.clone(), rows);
    }
    tables
}
