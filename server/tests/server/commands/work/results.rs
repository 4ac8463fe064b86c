//! What the command is given, and what becomes of its output.

use serde_json::{Value, json};

use crate::commands::host::{fails, succeeds};
use crate::commands::station::Station;
use crate::support::{task_path, text};

impl Station {
    async fn work_once(&self, script: &str) {
        succeeds(&mut self.script("work --once", script)).await;
    }

    /// What the command reads for the next task.
    async fn next_input(&self) -> Value {
        self.work_once("cat > input; echo Done").await;
        serde_json::from_slice(&std::fs::read(self.folder().join("input")).expect("the command ran")).expect("JSON")
    }
}

#[tokio::test]
async fn a_command_that_succeeds_has_its_output_submitted_under_the_agents_name() {
    let station = Station::for_a("agent").await;
    let (task, next) = (station.ada.add_task("Paint").await, station.ada.add_task("Sand").await);
    station.work_once("echo Painted; echo chatter >&2").await;
    assert_eq!(station.outcome(&task).await, ("review".into(), "Painted".into()));
    assert_eq!(station.ada.read("audit?action=task.submitted").await["items"][0]["actor"]["id"], station.agent.id);
    station.expect_in_the_queue(&next).await;

    station.work_once("true").await;
    assert_eq!(station.outcome(&next).await, ("review".into(), "Finished, with no output.".into()));
}

#[tokio::test]
async fn a_command_that_fails_or_is_killed_fails_the_task_with_what_it_printed() {
    let station = Station::for_a("agent").await;
    for (ending, told) in [("exit 3", "status: 3"), ("kill -KILL $$", "SIGKILL")] {
        let task = station.ada.add_task("Paint").await;
        station.work_once(&format!("echo Halfway; echo No paint >&2; {ending}")).await;
        let (status, reason) = station.outcome(&task).await;
        assert_eq!(status, "failed");
        assert!([told, "Halfway", "No paint"].iter().all(|part| reason.contains(part)), "{reason}");
    }
}

#[tokio::test]
async fn megabytes_of_output_are_cut_to_their_start_and_end() {
    let station = Station::for_a("agent").await;
    // More input than a pipe holds, which the command never reads.
    let task = station.ada.add_task_with(json!({ "title": "Paint", "description": "x".repeat(150_000) })).await;
    station.work_once("echo First; yes filler | head -c 5000000; echo Last").await;
    let (status, summary) = station.outcome(&task).await;
    assert!(status == "review" && summary.len() < 33_000, "{status}, {} bytes", summary.len());
    assert!(summary.starts_with("First") && summary.contains("bytes left out") && summary.ends_with("Last"));
    let streamed = station.streamed(&task).await;
    assert!(streamed.starts_with("First\n") && streamed.ends_with("Last\n"), "{} bytes", streamed.len());
}

#[tokio::test]
async fn a_task_that_is_sent_back_is_run_again_with_the_reviewers_comment_and_its_last_summary_is_passed_on() {
    let station = Station::for_a("agent").await;
    let Station { ada, bo, agent, .. } = &station;
    bo.patch(&agent.profile(), json!({ "instructions": "Be brief." })).expect(200).await;
    let task = ada.add_task_with(json!({ "title": "Paint", "description": "The door" })).await;
    let first = station.next_input().await;
    assert_eq!(
        json!([
            first["id"],
            first["description"],
            first["project"]["slug"],
            first["instructions"],
            first["requested_changes"]
        ]),
        json!([task["id"], "The door", "site", "Be brief.", null])
    );

    ada.act_with(&task, "request-changes", json!({ "comment": "In blue, please." })).expect(200).await;
    let second = station.next_input().await;
    assert_eq!(second["requested_changes"], "In blue, please.");
    assert_eq!(
        second["comments"],
        json!([
            { "author": "Robin", "action": "submit-review", "body": "Done" },
            { "author": "Ada", "action": "request-changes", "body": "In blue, please." },
        ])
    );
    assert_eq!(ada.reload(&task).await["status"], "review");

    ada.drive(&task, &["request-changes"]).await;
    station.work_once("echo Now in blue").await;
    ada.drive(&task, &["approve"]).await;
    let (dropped, next) = (ada.add_task("Sand").await, ada.add_task("Varnish").await);
    ada.drive(&dropped, &["cancel"]).await;
    let both = json!({ "depends_on": [task["id"], dropped["id"]] });
    ada.post(&format!("{}/dependencies", task_path(&next)), both).expect(201).await;
    assert_eq!(
        station.next_input().await["dependencies"],
        json!([
            { "key": task["key"], "title": "Paint", "summary": "Now in blue" },
            { "key": dropped["key"], "title": "Sand", "summary": null },
        ])
    );
}

#[tokio::test]
async fn shell_syntax_in_a_task_or_an_argument_stays_plain_text() {
    let station = Station::for_a("agent").await;
    let syntax = "$(touch a) `touch b`; touch c | touch d '; touch e; ' \"; touch f; \" > g";
    station.ada.add_task_with(json!({ "title": syntax, "description": syntax })).await;
    let input = station.next_input().await;
    assert_eq!(json!([input["title"], input["description"]]), json!([syntax, syntax]));

    let task = station.ada.add_task(syntax).await;
    let mut worker = station.script("work --once", r#"env | grep touch; echo "$#: $1""#);
    succeeds(worker.args(["sh", syntax])).await;
    assert_eq!(station.outcome(&task).await.1, format!("1: {syntax}"));
    let files: Vec<_> = station.folder().read_dir().unwrap().map(|file| file.unwrap().file_name()).collect();
    assert_eq!(files, ["input"]);
}

#[tokio::test]
async fn the_command_is_told_the_address_and_the_task_but_the_token_only_on_request() {
    let station = Station::for_a("agent").await;
    for (arguments, token) in [("work --once", ""), ("work --once --pass-token", &station.agent.token)] {
        let task = station.ada.add_task("Paint").await;
        succeeds(&mut station.script(arguments, r#"printf %s "$MUSTER_URL $MUSTER_TASK_ID $MUSTER_TOKEN" > seen"#))
            .await;
        let seen = std::fs::read_to_string(station.folder().join("seen")).unwrap();
        assert_eq!(seen, format!("{} {} {token}", station.url, text(&task["id"])));
    }
}

#[tokio::test]
async fn a_command_that_cannot_start_ends_the_worker_and_releases_the_task() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint").await;
    let complaint = fails(station.muster("work -- ./absent").current_dir(station.folder())).await;
    assert!(complaint.contains("Claimed site #1") && complaint.contains("./absent cannot be started"), "{complaint}");
    station.expect_in_the_queue(&task).await;
}

#[tokio::test]
async fn the_token_and_terminal_codes_do_not_reach_a_comment() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint").await;
    let script = r#"printf 'a\033(Bb\033]0;title\007\n10%%\r50%%'; set -x; test -n "$MUSTER_TOKEN"; exit 1"#;
    succeeds(&mut station.script("work --once --pass-token", script)).await;
    let (_, reason) = station.outcome(&task).await;
    assert!(reason.contains("```\nab\n50%\n```") && reason.contains("test -n mst_"), "{reason}");
    assert!(!reason.contains(&station.agent.token[4..]), "{reason}");
}

#[tokio::test]
async fn plain_text_is_fenced_and_so_mentions_nobody() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint").await;
    succeeds(&mut station.script("work --once --plain-text", r"printf '  2*3*4\n```\n@Bo is here\n'")).await;
    assert_eq!(station.outcome(&task).await, ("review".into(), "````\n  2*3*4\n```\n@Bo is here\n````".into()));
    // As the agent's sponsor he hears of its result, and of nothing else.
    assert_eq!(station.bo.listed("me/inbox", "kind").await, ["review"]);
}

/// Only a member of the terminal's session can open it to ask for a password.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn the_command_leads_a_session_that_has_no_terminal() {
    let station = Station::for_a("agent").await;
    let task = station.ada.add_task("Paint").await;
    station.work_once("read -r me _ _ _ _ session terminal _ < /proc/$$/stat; echo $((session - me)) $terminal").await;
    assert_eq!(station.outcome(&task).await.1, "0 0");
}
