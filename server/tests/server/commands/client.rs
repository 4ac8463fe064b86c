//! `muster members`, `invite`, `tasks` and `completions`.

use serde_json::{Value, json};

use super::host::{Host, fails, succeeds};
use super::station::Station;
use crate::support::{column, text};

impl Station {
    async fn json_of(&self, arguments: &str) -> Value {
        serde_json::from_str(&succeeds(self.muster(arguments).arg("--json")).await).expect("JSON, and nothing else")
    }

    /// Runs a command, and returns the rows of the table that it prints, with one space between cells.
    async fn table_of(&self, arguments: &str) -> Vec<String> {
        let table = succeeds(&mut self.muster(arguments)).await;
        table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    }

    async fn expect_complaint(&self, arguments: &str, part: &str) {
        let complaint = self.host.database.unchanged_by(arguments, fails(&mut self.muster(arguments))).await;
        assert!(complaint.contains(part), "{arguments}: {complaint}");
    }
}

#[tokio::test]
async fn members_prints_a_table_or_json_and_takes_filters() {
    let station = Station::for_a("agent").await;
    let Station { ada, bo, agent, .. } = &station;
    assert_eq!(
        station.table_of("members").await,
        [
            "NAME KIND ROLE STATUS EMAIL OR SPONSOR ID".to_owned(),
            format!("Ada human owner active ada@example.com {}", ada.id),
            format!("Bo human admin active bo@example.com {}", bo.id),
            format!("Robin agent agent active Bo {}", agent.id),
        ]
    );
    for (filter, name) in [("--kind agent", "Robin"), ("--role admin", "Bo"), ("-q ada", "Ada")] {
        assert_eq!(column(&station.json_of(&format!("members {filter}")).await, "display_name"), [name]);
    }
    assert_eq!(column(&station.json_of("members --project site -q robin").await, "role"), ["contributor"]);
    station.expect_complaint("members --project shop", "does not exist").await;
    station.expect_complaint("members --project shop", "Check --project").await;
}

#[tokio::test]
async fn a_projects_own_agent_lists_and_filters_that_projects_members() {
    let mut station = Station::for_a("agent").await;
    station.agent = station.bo.sponsor_at("projects/site/agents", json!({ "display_name": "Wren" })).await;
    station.ada.admit("Gus", "guest").await;
    assert_eq!(column(&station.json_of("members").await, "display_name"), ["Ada", "Bo", "Robin", "Wren"]);
    assert_eq!(column(&station.json_of("members --kind agent").await, "display_name"), ["Robin", "Wren"]);
    assert_eq!(column(&station.json_of("members --role contributor").await, "display_name"), ["Robin"]);
    assert!(column(&station.json_of("members --status suspended").await, "display_name").is_empty());
}

#[tokio::test]
async fn invite_invites_to_the_workspace_or_a_project_and_never_prints_a_link() {
    let station = Station::for_a("admin").await;
    let said = succeeds(&mut station.muster("invite cy@example.com --role viewer")).await;
    assert!(said.starts_with("Invited cy@example.com as viewer.") && !said.contains("/join/"), "{said}");
    assert_eq!(station.ada.listed("workspaces/acme/invitations", "email").await, ["cy@example.com"]);

    let invitation = station.json_of("invite di@example.com --project site").await;
    assert_eq!(
        json!([invitation["role"], invitation["token"], invitation["invite_url"]]),
        json!(["contributor", null, null])
    );
    assert_eq!(station.ada.listed("projects/site/invitations", "email").await, ["di@example.com"]);

    station.expect_complaint("invite cy@example.com", "pending invitation").await;
    station.expect_complaint("invite nobody", "email").await;
    station.expect_complaint("invite ed@example.com --ttl-days 99", "1 to 30 days").await;
    station.ada.set_role(&station.bo, "member").expect(200).await;
    station.expect_complaint("invite ed@example.com", "Invite people").await;
}

#[tokio::test]
async fn tasks_takes_a_task_from_its_creation_to_review() {
    let station = Station::for_a("inherit").await;
    assert_eq!(station.table_of("tasks claim-next").await, ["No task is waiting."]);
    assert_eq!(station.json_of("tasks claim-next").await, Value::Null);
    let task = station.json_of("tasks create Paint --priority high --description Blue").await;
    station.ada.add_task("Sand").await;

    assert_eq!(station.json_of("tasks claim-next").await["id"], task["id"]);
    assert_eq!(
        station.table_of("tasks").await,
        [
            "PROJECT # STATUS PRIORITY ASSIGNEE TITLE",
            "site 2 todo medium nobody Sand",
            "site 1 in_progress high Robin Paint"
        ]
    );
    for filtered in ["tasks --assignee me", "tasks list --status in_progress", "tasks -q paint --project site"] {
        assert_eq!(column(&station.json_of(filtered).await, "title"), ["Paint"], "{filtered}");
    }
    station.json_of("tasks act renew #1").await;
    station.json_of("tasks act renew site-1").await;
    assert_eq!(station.json_of("tasks act submit-review 1 --comment Done").await, station.agent.reload(&task).await);
    let id = text(&task["id"]);
    assert_eq!(
        station.table_of(&format!("tasks show {id}")).await,
        ["#1 Paint", &format!("review · high · Robin · {id}"), "", "Blue"]
    );
}

#[tokio::test]
async fn tasks_says_what_is_wrong_and_changes_nothing() {
    let station = Station::for_a("agent").await;
    station.ada.add_task("Paint").await;
    station.expect_complaint("tasks show 7", "site has no task #7").await;
    station.expect_complaint("tasks show PLAT-1", "no project with the key PLAT").await;
    station.expect_complaint("tasks show ../me", "does not exist").await;
    station.expect_complaint("tasks act finish 1", "submit-review").await;
    station.expect_complaint("tasks create Sand", "Create tasks").await;
    station.expect_complaint("tasks --label paint claim-next", "put it after").await;
    station.ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    station.expect_complaint("tasks claim-next", "--project: shop, site").await;
}

#[tokio::test]
async fn a_bad_token_or_address_is_named_and_the_token_is_never_printed() {
    let mut station = Station::for_a("agent").await;
    for command in ["members", "tasks", "invite cy@example.com", "work -- true"] {
        for (variable, value, part) in [
            ("MUSTER_TOKEN", "", "set MUSTER_TOKEN"),
            ("MUSTER_TOKEN", "hunter2", "starts with mst_"),
            ("MUSTER_TOKEN", "mst_hunter2", "unknown, expired or revoked"),
            ("MUSTER_URL", "nowhere", "MUSTER_URL"),
        ] {
            let complaint = fails(station.muster(command).env(variable, value)).await;
            assert!(complaint.contains(part) && !complaint.contains("hunter2"), "{command}: {complaint}");
        }
    }
    assert!(!succeeds(&mut station.muster("members --help")).await.contains(&station.agent.token));
    station.stop_server().await;
    station.expect_complaint("members", "cannot be reached").await;
}

#[tokio::test]
async fn completions_know_the_commands_and_their_flags() {
    let host = Host::new().await;
    for shell in ["bash", "zsh", "fish"] {
        let script = succeeds(&mut host.muster(&format!("completions {shell}"))).await;
        assert!(["reset-password", "claim-next", "pass-token"].iter().all(|word| script.contains(word)), "{shell}");
    }
    assert!(fails(&mut host.muster("completions teletype")).await.contains("bash"));
}
