//! The procedure of docs/hosting.md for upgrading one server at a time, on PostgreSQL.

use muster_model::live::ACCESS_LOST;
use serde_json::json;
use tokio::process::Command;

use super::{Site, released};
use crate::commands::host::{Host, fails, succeeds};
use crate::hosting::installation::Installation;
use crate::hosting::server::Server;
use crate::hosting::{LIVE, eventually};
use crate::releases::tour::Tour;
use crate::support::{Database, Mood, address_of, column, task_path, text};

/// These need a link from a mail or from the host, or are no plain request. The socket and mailed links are tried below.
const NOT_ON_THE_TOUR: [&str; 4] =
    ["POST /auth/reset", "POST /auth/setup", "POST /auth/verify", "GET /workspaces/{}/live"];

struct Cluster {
    site: Site,
    installation: Installation,
}

impl Cluster {
    async fn new() -> Self {
        let database = Database::create().await;
        assert!(!database.is_sqlite(), "this needs PostgreSQL: run bin/check-upgrade");
        Self { site: Site::new().await, installation: Installation::empty(database) }
    }

    fn new_muster(&self, arguments: &str) -> Command {
        self.installation.host.muster(arguments)
    }

    fn old_muster(&self, arguments: &str) -> Command {
        released(&self.new_muster(arguments))
    }

    /// A released server that has answered every route. A connection usually keeps its last 100 statements; here it
    /// keeps all, so that any which a migration spoils is still there to fail.
    async fn warm_old_server(&self) -> (Server, Tour) {
        let mut serve = self.old_muster("serve");
        serve
            .env("MUSTER_DATABASE_URL", format!("{}&statement-cache-capacity=10000", self.installation.database().url));
        let old = self.site.start(serve).await;
        let way = self.site.way_to(&old, 1);
        Tour::take("warm", &[&way]).await;
        let tour = Tour::take("acme", &[&way]).await;
        assert_eq!(tour.missed(&way.anonymous().get("openapi.json").expect(200).await), NOT_ON_THE_TOUR);
        (old, tour)
    }

    /// Returns the token in its link.
    async fn wait_for_mail(&self, address: &str) -> String {
        let mut theirs = Vec::new();
        eventually(&format!("{address} gets a mail"), async || {
            theirs.extend(self.site.mail.take().into_iter().filter(|mail| mail.recipients == [address]));
            !theirs.is_empty()
        })
        .await;
        theirs[0].token()
    }

    /// What is granted, written or revoked on one server holds on the other's next request, and reaches its sockets.
    async fn expect_to_be_seen(&self, tour: &Tour, writing: &Server, reading: &Server, name: &str) {
        let (here, there) = (self.site.way_to(writing, 1), self.site.way_to(reading, 1));
        let (ada, members) = (tour.caller("ada", &here), "workspaces/acme/members");
        let names = async || tour.caller("ada", &there).listed(members, "display_name").await;
        assert!(!names().await.contains(&name.to_owned()));

        ada.post("workspaces/acme/invitations", json!({ "email": address_of(name) })).expect(201).await;
        let link = json!({ "token": self.wait_for_mail(&address_of(name)).await });
        there.anonymous().preview(&link).expect(200).await;
        let person = here.anonymous().accept_as(name, &link).expect_sign_in(201).await.on_server(&there);
        assert!(names().await.contains(&name.to_owned()));
        let id = person.get(&format!("{members}/me")).expect(200).await["id"].clone();

        let mut socket = person.try_listen_over(&reading.wire, LIVE).await.expect("a socket");
        let task = json!({ "title": "News", "assignee_id": id });
        let task = ada.post(&tour.fill("projects/{project}/tasks"), task).expect(201).await;
        ada.comment_on(&task, &format!("For you, @{name}")).expect(201).await;
        assert_eq!(socket.frames_until("comment.added").await[0]["data"]["task_id"], task["id"]);
        assert_eq!(
            person.listed(&format!("{}/comments", task_path(&task)), "body").await,
            [format!("For you, @{name}")]
        );
        let inbox = person.get("me/inbox").expect(200).await;
        assert_eq!(column(&inbox, "kind"), ["mention", "assignment"]);
        assert_eq!(person.on_server(&here).post("me/inbox/read", json!({})).expect(200).await["marked"], 2);
        assert_eq!(person.get("me/inbox").expect(200).await["unread"], 0);

        let made = ada.post("workspaces/acme/agents", json!({ "display_name": "Brief" })).expect(201).await;
        let agent = there.bearer(text(&made["token"]));
        let mut socket = agent.try_listen_over(&reading.wire, LIVE).await.expect("a socket");
        let token = format!("workspaces/acme/agents/{}/tokens/{}", text(&made["id"]), text(&made["token_id"]));
        ada.delete(&token).expect(204).await;
        agent.get("me").send().await.expect_error(401, "unauthenticated");
        assert_eq!(socket.close_code().await, ACCESS_LOST);

        ada.patch(&format!("{members}/{}", text(&id)), json!({ "status": "suspended" })).expect(200).await;
        person.get(members).send().await.expect_error(403, "suspended");
        person.on_server(&here).request("POST", "auth/logout").expect(200).await;
        person.get("me").send().await.expect_error(401, "unauthenticated");
    }
}

#[tokio::test]
#[ignore = "needs the released binary: run bin/check-upgrade"]
async fn a_released_and_a_new_server_share_a_database_until_the_released_one_stops() {
    let cluster = Cluster::new().await;
    let Cluster { site, installation } = &cluster;
    let (old, tour) = cluster.warm_old_server().await;
    let backup = installation.host.file("before.backup");
    succeeds(cluster.old_muster("backup").arg(&backup)).await;
    let released_migrations = installation.count("_sqlx_migrations").await;

    let under_load = site.way_to(&old, 2);
    let under_load = [&under_load];
    let (new, _) = tokio::join!(site.start(cluster.new_muster("serve")), Tour::take("during", &under_load));

    // When the servers take turns, every step builds on what the other server wrote.
    let ways = [("old", [&old, &old]), ("old-new", [&old, &new]), ("new-old", [&new, &old])];
    for ((workspace, servers), visitor) in ways.into_iter().zip(3..) {
        let servers = servers.map(|server| site.way_to(server, visitor));
        let owner = Tour::take(workspace, &servers.each_ref()).await.caller("ada", &site.way_to(&old, visitor));
        assert_eq!(owner.get(&format!("workspaces/{workspace}/audit/verify")).expect(200).await["ok"], true);
    }
    cluster.expect_to_be_seen(&tour, &old, &new, "Gus").await;
    cluster.expect_to_be_seen(&tour, &new, &old, "Hal").await;

    // A letter that the old server accepts and never sends is left to the new one.
    site.mail.set(Mood::Down);
    let invitation = json!({ "email": address_of("Ivy") });
    tour.caller("ada", &site.way_to(&old, 1)).post("workspaces/acme/invitations", invitation).expect(201).await;
    old.process.stop().await;
    site.mail.set(Mood::Accepting);
    let link = json!({ "token": cluster.wait_for_mail(&address_of("Ivy")).await });
    site.way_to(&new, 1).anonymous().accept_as("Ivy", &link).expect(201).await;

    let report = succeeds(&mut cluster.new_muster("audit verify")).await;
    assert_eq!(report.matches(": ok").count(), installation.count("workspaces").await, "{report}");
    for log in [old.log.text(), new.log.text()] {
        assert_eq!(log.lines().filter(|line| line.contains(" ERROR ")).collect::<Vec<_>>(), [""; 0]);
    }
    if installation.count("_sqlx_migrations").await > released_migrations {
        let complaint = fails(&mut cluster.old_muster("serve")).await;
        assert!(complaint.contains("newer version"), "{complaint}");
    }
    new.process.stop().await;

    // The way back: the released binary restores its backup into an empty database, and serves from it.
    let before = Host::new().await;
    succeeds(released(&before.muster("restore")).arg(&backup)).await;
    let old = site.start(released(&before.muster("serve"))).await;
    let ada = tour.caller("ada", &site.way_to(&old, 1));
    assert_eq!(ada.get("workspaces/acme/audit/verify").expect(200).await["ok"], true);
}

/// Shows that the test above would notice. PostgreSQL refuses a prepared statement whose result has changed its type,
/// and inside a transaction it cannot be tried again.
#[tokio::test]
#[ignore = "needs the released binary: run bin/check-upgrade"]
async fn a_migration_that_spoils_a_prepared_statement_fails_a_write_on_the_released_server() {
    let cluster = Cluster::new().await;
    let (old, tour) = cluster.warm_old_server().await;
    cluster.installation.database().run("ALTER TABLE tasks ALTER COLUMN title TYPE VARCHAR(1000)").await;
    let ada = tour.caller("ada", &cluster.site.way_to(&old, 1));
    let edit = ada.patch(&tour.fill("tasks/{other}"), json!({ "title": "Changed" }));
    edit.send().await.expect_error(500, "internal");
}
