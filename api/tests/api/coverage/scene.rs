//! A workspace with one caller of every kind, and something for every endpoint to act on.

use muster_model::accounts::SignupMode;
use muster_model::time::DAY;
use serde_json::json;
use tokio::sync::OnceCell;

use super::callers::{self, Caller, Participant, session_of};
use super::endpoint::{Endpoint, Who};
use super::project::{Project, Visibility};
use super::tokens::Token;
use crate::support::{
    Client, FrozenApp, MailServer, Options, PASSWORD, Person, Request, Security, TestApp, everything_in, text, token_in,
};

/// Names in braces, and what they stand for.
pub type Placeholders = Vec<(&'static str, String)>;

#[derive(Clone)]
pub struct Scene {
    pub app: TestApp,
    pub owner: Person,
    pub project_id: String,
    hook_secret: String,
    participants: Vec<Participant>,
    placeholders: Placeholders,
    /// What the same placeholders would be in another workspace or project, or for another account.
    pub foreign: Placeholders,
}

fn options(mail: &MailServer) -> Options {
    Options { signup: SignupMode::Open, mailer: Some(mail.mailer()), ..Options::default() }
}

/// A worker with a token and a connection. Only an agent that a consent made can have the latter.
async fn agent_of(sponsor: &Client, workspace: &str) -> Placeholders {
    let tokens = sponsor.app.oauth_host().await.connect(sponsor, everything_in(workspace)).await;
    let agent = sponsor.app.with_access(&tokens).tool("me_get", json!({})).expect(200).await;
    let (id, profile) = (text(&agent["id"]), format!("workspaces/{workspace}/agents/{}", text(&agent["id"])));
    sponsor.patch(&format!("workspaces/{workspace}/members/{id}"), json!({ "role": "agent" })).expect(200).await;
    let token = sponsor.post(&format!("{profile}/tokens"), json!({})).expect(201).await;
    let connection = sponsor.listed(&format!("{profile}/connections"), "id").await.remove(0);
    vec![("{agent}", id.to_owned()), ("{agent_token}", text(&token["id"]).to_owned()), ("{connection}", connection)]
}

/// Admits the domain of everyone's address, and maps a group to a team of its own.
async fn admission_rules(owner: &Person, workspace: &str) -> Placeholders {
    let domain = json!({ "domain": "example.com", "role": "viewer" });
    let domain = owner.post(&format!("workspaces/{workspace}/admitted-domains"), domain).expect(201).await;
    let mapping = json!({ "group": "staff", "team_id": owner.form_team("Staff", &[]).await.id });
    let mapping = owner.post(&format!("workspaces/{workspace}/group-mappings"), mapping).expect(201).await;
    vec![("{admitted_domain}", text(&domain["id"]).to_owned()), ("{mapping}", text(&mapping["id"]).to_owned())]
}

/// It is on a key that none of the scene's agents holds, so that it holds none of their calls back.
async fn approval_rule(owner: &Person, workspace: &str) -> (&'static str, String) {
    let rule = owner.post(&format!("workspaces/{workspace}/approval-rules"), json!({ "permission": "audit:retain" }));
    ("{approval_rule}", text(&rule.expect(201).await["id"]).to_owned())
}

/// One of the callers asks for something, under a rule that is lifted again.
async fn own_held_action(owner: &Person, agent: &Participant) -> (&'static str, String) {
    let rule = json!({ "permission": "team:manage", "member_id": agent.member });
    let rule = owner.post("workspaces/acme/approval-rules", rule).expect(201).await;
    let held = agent.client.post("workspaces/acme/teams", json!({ "name": "Wished for" })).expect_held().await;
    owner.delete(&format!("workspaces/acme/approval-rules/{}", text(&rule["id"]))).expect(204).await;
    ("{own_held_action}", held.id)
}

async fn budget(owner: &Person, workspace: &str) -> (&'static str, String) {
    let budget = json!({ "limit_micros": 90_000_000, "period": "month" });
    let budget = owner.post(&format!("workspaces/{workspace}/budgets"), budget).expect(201).await;
    ("{budget}", text(&budget["id"]).to_owned())
}

/// It asks for an event that no endpoint brings about, at a name that is never looked up.
async fn webhook(owner: &Person, workspace: &str) -> [(&'static str, String); 2] {
    let webhook = json!({ "url": "https://hooks.invalid/in", "events": ["audit.pruned"] });
    let webhook = owner.post(&format!("workspaces/{workspace}/webhooks"), webhook).expect(201).await;
    let id = text(&webhook["id"]).to_owned();
    let test = owner.post(&format!("workspaces/{workspace}/webhooks/{id}/test"), json!({})).expect(200).await;
    [("{webhook}", id), ("{delivery}", text(&test["id"]).to_owned())]
}

async fn shared_view(owner: &Person, workspace: &str) -> (&'static str, String) {
    let view = owner.post(&format!("workspaces/{workspace}/views"), json!({ "name": "Everything", "shared": true }));
    ("{view}", text(&view.expect(201).await["id"]).to_owned())
}

/// An agent that is none of the callers asks to form a team.
async fn held_action(owner: &Person, workspace: &str) -> (&'static str, String) {
    let agent = owner.sponsor_with(json!({ "display_name": "Asker", "role": "admin" })).await;
    let rule = json!({ "permission": "team:manage", "member_id": agent.id });
    owner.post(&format!("workspaces/{workspace}/approval-rules"), rule).expect(201).await;
    let refusal = agent.post(&format!("workspaces/{workspace}/teams"), json!({ "name": "Held" })).expect(403).await;
    ("{held_action}", text(&refusal["details"]["decision_id"]).to_owned())
}

async fn scim_setup(owner: &Person, workspace: &str) -> Placeholders {
    let token = owner.post(&format!("workspaces/{workspace}/scim-tokens"), json!({})).expect(201).await;
    let team = owner.form_team("Provided", &[]).await.id;
    owner.request("PUT", &format!("workspaces/{workspace}/scim-teams/{team}")).expect(200).await;
    vec![("{scim_token}", text(&token["id"]).to_owned()), ("{scim_team}", team)]
}

async fn hand_out_verification_links(app: &TestApp, mail: &MailServer, participants: &mut [Participant]) {
    app.muster.send_mail().await.expect("the waiting letters are sent");
    let mails = mail.take();
    for participant in participants {
        let me = participant.client.get("me").send().await.json();
        let theirs = mails.iter().find(|mail| me["email"] == mail.recipients[0]);
        participant.own.push(("{verification_token}", theirs.map_or_else(|| "none".to_owned(), |mail| mail.token())));
    }
}

/// Each person asks for a new address, and gets the host's link for it.
async fn hand_out_address_links(app: &TestApp, participants: &mut [Participant]) {
    for participant in participants {
        let mut token = "none".to_owned();
        if let Some(email) = participant.client.get("me").send().await.json()["email"].as_str() {
            let change = json!({ "email": format!("new.{email}"), "password": PASSWORD });
            participant.client.post("me/email", change).expect(200).await;
            token = token_in(app.muster.issue_address_link(email).await.expect("a link").1.expose());
        }
        participant.own.push(("{address_token}", token));
    }
}

/// Has an inbox item mailed to a member of the host's workspace, and returns the secret of its link to unsubscribe.
async fn unsubscribe_token(host: &Person, task: &str, mail: &MailServer) -> String {
    let reader = host.admit("Subscriber", "admin").await;
    host.app.muster.send_mail().await.expect("the waiting letters are sent");
    let verification = mail.take().into_iter().find(|mail| mail.recipients == ["subscriber@example.com"]);
    reader.verify_by(&verification.expect("a mail for the newcomer")).expect(200).await;
    reader.choose_mail("waiting").expect(200).await;
    host.comment_on(&json!({ "id": task }), "@Subscriber").expect(201).await;
    host.app.muster.send_mail().await.expect("the mention is sent");
    mail.take().first().expect("a mail of the mention").unsubscribe_token()
}

impl Scene {
    /// Sets the scene in which every call by an owner succeeds.
    pub async fn set() -> Self {
        Self::with(Visibility::Public).await
    }

    /// Each scene is built once, and every test gets a copy. That is saved, so `app.database.restore()` undoes a call.
    pub async fn with(visibility: Visibility) -> Self {
        static BUILT: [OnceCell<(FrozenApp, Scene)>; 3] = [const { OnceCell::const_new() }; 3];
        let build = async || {
            let scene = Self::build(visibility).await;
            (scene.app.freeze().await, scene)
        };
        let (frozen, original) = BUILT[visibility as usize].get_or_init(|| Box::pin(build())).await;
        let app = frozen.copy(options(&MailServer::start(Security::Plain).await)).await;
        app.database.save().await;
        let mut scene = Self { owner: original.owner.in_copy(&app), app, ..original.clone() };
        for participant in &mut scene.participants {
            participant.client = participant.client.on_server(&scene.app);
        }
        scene
    }

    async fn build(visibility: Visibility) -> Self {
        let mail = MailServer::start(Security::Plain).await;
        let app = TestApp::with(options(&mail)).await;
        let (owner, host) = (app.found("Acme", "Ada").await, app.found("Elsewhere", "Eve").await);
        let (project, sibling) =
            (Project::found(&owner, "acme", "roadmap").await, Project::found(&owner, "acme", "sibling").await);
        let target = owner.admit("Target", "member").await;
        project.grant(&target, "contributor").await;
        let invitation = owner.invite(json!({})).expect(201).await;
        let addressed = owner.invite(json!({ "email": "awaited@example.com", "role": "member" })).expect(201).await;
        // In a workspace that no caller belongs to, so that each of them can accept the one and join the other.
        let invitation_elsewhere = host.invite(json!({})).expect(201).await;
        let open = Project::found(&host, "elsewhere", "open-house").await;
        open.change(json!({ "join_mode": "open", "cta_enabled": true })).await;

        let (colleague, teammate) = (owner.admit("Colleague", "member").await, owner.admit("Teammate", "guest").await);

        let (hook, hook_secret) = project.trigger().await;

        let mut placeholders = vec![
            ("{hook}", hook),
            ("{authorization}", app.oauth_host().await.query(&[])),
            ("{ws}", "acme".to_owned()),
            ("{member}", target.id),
            ("{colleague}", colleague.id.clone()),
            ("{selected}", colleague.id),
            ("{team}", owner.form_team("Crew", &[&teammate]).await.id),
            ("{teammate}", teammate.id),
            ("{role}", owner.define_role("reader", &["member:read"]).await),
            ("{tomorrow}", (app.clock.now() + DAY).to_string()),
            ("{invitation}", text(&invitation["id"]).to_owned()),
            ("{addressed_invitation}", text(&addressed["id"]).to_owned()),
            ("{token}", text(&invitation_elsewhere["token"]).to_owned()),
            ("{setup_token}", app.setup_token().await),
            ("{reset_token}", app.reset_token("Target").await),
            ("{project}", "roadmap".to_owned()),
            ("{destination}", "sibling".to_owned()),
            ("{open_project}", "open-house".to_owned()),
            ("{task}", project.task.clone()),
            ("{number}", "1".to_owned()),
        ];
        placeholders.extend(project.fill().await);
        placeholders.extend(project.files().await);
        placeholders.extend(project.tasks_under_way().await);
        let closed = Project::found(&host, "elsewhere", "closed").await;
        placeholders.push(("{unsubscribe_token}", unsubscribe_token(&host, &closed.task, &mail).await));
        let foreign_agent = host.sponsor("admin").await;
        let foreign_files = closed.files().await;
        let foreign_imports = closed.imports().await;
        placeholders.extend(project.imports().await);
        let foreign_runs = closed.runs_of(&foreign_agent).await;
        let mut foreign = vec![
            ("{ws}", "elsewhere".to_owned()),
            ("{member}", host.id.clone()),
            ("{colleague}", host.id.clone()),
            ("{teammate}", host.id.clone()),
            ("{team}", host.form_team("Hosts", &[&host]).await.id),
            ("{role}", host.define_role("host", &[]).await),
            ("{invitation}", text(&invitation_elsewhere["id"]).to_owned()),
            ("{addressed_invitation}", text(&invitation_elsewhere["id"]).to_owned()),
            ("{session}", session_of(&host).await),
            ("{destination}", closed.id.clone()),
            ("{project}", closed.id),
        ];
        foreign.extend(
            [
                "{task}",
                "{own_task}",
                "{submitted_task}",
                "{failed_task}",
                "{done_task}",
                "{assigned_task}",
                "{deleted_task}",
            ]
            .map(|name| (name, closed.task.clone())),
        );
        foreign.extend(sibling.fill().await);
        foreign.extend(foreign_runs);
        foreign.extend(foreign_files);
        foreign.extend(foreign_imports);

        project.set_visibility(visibility).await;
        let mut participants = callers::gather(&owner, &project, visibility).await;
        hand_out_verification_links(&app, &mail, &mut participants).await;
        hand_out_address_links(&app, &mut participants).await;
        let sponsor = participants.iter().find(|participant| participant.caller == callers::OWNER).expect("an owner");
        placeholders.extend(agent_of(&sponsor.client, "acme").await);
        placeholders.push(("{inbox_item}", sponsor.client.listed("me/inbox", "id").await.remove(0)));
        let runner = json!({ "display_name": "Runner", "role": "admin" });
        let runner = owner.sponsored_by(&sponsor.client, runner).await;
        placeholders.extend(project.runs_of(&runner).await);
        let requester = participants.iter().find(|one| one.caller == callers::REQUESTER).expect("a viewer");
        let request = requester.client.post("projects/roadmap/access-requests", json!({ "role": "editor" }));
        placeholders.push(("{access_request}", text(&request.expect(201).await["id"]).to_owned()));
        foreign.extend(agent_of(&host, "elsewhere").await);
        placeholders.extend(admission_rules(&owner, "acme").await);
        foreign.extend(admission_rules(&host, "elsewhere").await);
        placeholders.push(approval_rule(&owner, "acme").await);
        foreign.push(approval_rule(&host, "elsewhere").await);
        placeholders.push(budget(&owner, "acme").await);
        foreign.push(budget(&host, "elsewhere").await);
        placeholders.extend(webhook(&owner, "acme").await);
        foreign.extend(webhook(&host, "elsewhere").await);
        placeholders.push(shared_view(&owner, "acme").await);
        foreign.push(shared_view(&host, "elsewhere").await);
        placeholders.push(held_action(&owner, "acme").await);
        let held_elsewhere = held_action(&host, "elsewhere").await;
        foreign.extend([("{own_held_action}", held_elsewhere.1.clone()), held_elsewhere]);
        let asker = participants.iter().find(|one| one.caller == callers::ADMIN_AGENT).expect("an agent");
        placeholders.push(own_held_action(&owner, asker).await);
        placeholders.extend(scim_setup(&owner, "acme").await);
        foreign.extend(scim_setup(&host, "elsewhere").await);
        placeholders.push(("{admitting_workspace}", "elsewhere".to_owned()));
        // Not by the link, which is left for the caller to follow.
        let verified = participants.iter().find(|one| one.caller == callers::VERIFIED).expect("a viewer");
        let account = verified.client.get("me").expect(200).await;
        app.database
            .run(&format!("UPDATE accounts SET is_verified = TRUE WHERE id = '{}'", text(&account["id"])))
            .await;
        Self { app, owner, project_id: project.id, hook_secret, participants, placeholders, foreign }
    }

    pub fn callers(&self) -> impl Iterator<Item = Caller> {
        self.participants.iter().map(|participant| participant.caller).filter(|caller| *caller != Caller::Expiring)
    }

    /// The callers to try on an endpoint, without those who could only repeat what another caller shows.
    pub fn callers_of(&self, endpoint: &Endpoint) -> impl Iterator<Item = Caller> {
        self.callers().filter(|caller| match caller {
            // It may claim nowhere, so it is admitted and finds no task.
            Caller::Bearer(Token::OfADemotedSponsor) if endpoint.who == Who::Agents => false,
            Caller::Bearer(Token::Assistant | Token::Bound) => !endpoint.is_a_server_function(),
            Caller::Bearer(_) | Caller::Anonymous | Caller::BadToken | &callers::OWNER => true,
            _ if endpoint.tool_name().is_some() => false,
            Caller::WithProjectRole(..) | Caller::OnTwoTeams => endpoint.is_in_the_project(),
            _ => true,
        })
    }

    /// The callers who are in the workspace now, with their ids.
    pub fn members(&self) -> impl Iterator<Item = (Caller, &String)> {
        self.participants.iter().filter_map(|participant| Some((participant.caller, participant.member.as_ref()?)))
    }

    /// The placeholders that must name something for a call to succeed. That leaves out a time, a query, and what stands in a
    /// selection, which is answered one by one.
    pub fn placeholders(&self) -> impl Iterator<Item = &'static str> {
        let names = self.participant(callers::OWNER).own.iter().chain(&self.placeholders).map(|(name, _)| *name);
        names.filter(|name| !["{tomorrow}", "{authorization}", "{selected}", "{inbox_item}"].contains(name))
    }

    pub fn call(&self, caller: Caller, endpoint: &Endpoint) -> Request {
        self.call_with(caller, endpoint, Client::clone)
    }

    pub fn call_with(&self, caller: Caller, endpoint: &Endpoint, adjust: impl Fn(&Client) -> Client) -> Request {
        let Participant { client, own, .. } = self.participant(caller);
        let used = own.iter().chain(&self.placeholders).filter(|(name, _)| endpoint.mentions(name));
        let filled = used.fold(endpoint.clone(), |endpoint, (name, value)| endpoint.replacing(name, value));
        if let Some(name) = filled.tool_name() {
            return adjust(client).tool(name, json!(filled.body));
        }
        let client = if endpoint.mentions("{hook}") {
            &client.with_header("x-webhook-secret", &self.hook_secret)
        } else {
            client
        };
        let query = filled.query.map(|query| format!("?{query}")).unwrap_or_default();
        let request = adjust(client).request(&filled.method, &format!("{}{query}", filled.path));
        match (&filled.body, filled.file) {
            (Some(body), _) => request.json(body),
            (_, Some(file)) => request.body("text/csv", file),
            _ => request,
        }
    }

    /// [`Request::expect_error`] for many requests, with one comparison of the database for all.
    pub async fn expect_errors(&self, requests: impl IntoIterator<Item = Request>, status: u16, error: &str) {
        let refusals = async {
            for request in requests {
                request.send().await.expect_error(status, error);
            }
        };
        self.app.database.unchanged_by(&format!("a request refused as {error}"), refusals).await;
    }

    pub fn client(&self, caller: Caller) -> &Client {
        &self.participant(caller).client
    }

    fn participant(&self, caller: Caller) -> &Participant {
        self.participants.iter().find(|participant| participant.caller == caller).expect("a known caller")
    }
}
