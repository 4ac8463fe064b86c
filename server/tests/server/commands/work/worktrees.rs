//! `--worktree`, on a real repository.

use serde_json::json;
use tokio::process::Command;

use crate::commands::host::{fails, succeeds};
use crate::commands::station::Station;
use crate::support::{pull_request, task_path, text};

impl Station {
    async fn in_the_folder(&self, script: &str) -> String {
        let mut shell = Command::new("sh");
        shell.env_clear().env("PATH", std::env::var_os("PATH").unwrap_or_default());
        succeeds(shell.args(["-ec", script]).current_dir(self.folder())).await
    }
}

#[tokio::test]
async fn each_task_gets_a_branch_and_a_worktree_that_keep_its_work() {
    let station = Station::for_a("agent").await;
    let ada = &station.ada;
    let (first, second) = (ada.add_task("--force ../../$(touch a)").await, ada.add_task("Sand").await);
    let complaint = async || {
        let mut worker = station.script("work --worktree", "true");
        fails(worker.env("GIT_CEILING_DIRECTORIES", station.host.file(""))).await
    };
    assert!(complaint().await.contains("--worktree needs a git repository"));
    station.in_the_folder("git init -q; git config user.name Ada; git config user.email ada@example.com").await;
    assert!(complaint().await.contains("--worktree needs a commit"));
    station.expect_in_the_queue(&first).await;

    // The second task's name is taken by a branch that is none of the worker's.
    let [name, taken] = [&first, &second].map(|task| text(&task["key"]).to_lowercase());
    station.in_the_folder(&format!("git commit -qm Begin --allow-empty; git branch muster/{taken}")).await;
    // Neither command gets past the pipe unless the other runs at the same time.
    let meeting = station.named_pipe("meeting").await;
    let script = r#"if grep -q Sand; then cat "$MEETING"; echo rough > wood; git add wood; git commit -qm Sand
        else : > "$MEETING"; echo wet > paint; echo Painted; fi"#;
    succeeds(station.script("work --worktree --parallel 2 --max-tasks 2", script).env("MEETING", &meeting)).await;
    std::fs::remove_file(meeting).unwrap();

    let worktrees = station.host.file("state").join("worktrees/work");
    let (painted, sanded) = (worktrees.join(&name), worktrees.join(format!("{taken}-2")));
    let note = format!(
        "The branch `muster/{name}` has no new commit. Uncommitted changes are kept in `{}`.",
        painted.display()
    );
    assert_eq!(station.outcome(&first).await, ("review".into(), format!("Painted\n\n{note}")));
    let (_, summary) = station.outcome(&second).await;
    assert!(
        summary.contains(&format!("`muster/{taken}-2` has 1 new commit. Nothing is left uncommitted")),
        "{summary}"
    );
    assert_eq!(
        station.in_the_folder(&format!("git status --porcelain; git show muster/{taken}-2:wood")).await,
        "rough"
    );

    // A pull request from either branch finds its task.
    let host = ada.connect_repository("site", "github").await;
    for (number, task, folder) in [(1, &first, &painted), (2, &second, &sanded)] {
        let branch = station.in_the_folder(&format!("git -C '{}' symbolic-ref --short HEAD", folder.display())).await;
        let receipt = host.send(pull_request(number, &branch, "Work", "open", 0)).expect(200).await;
        assert_eq!(receipt["task_id"], task["id"]);
    }

    // Sent back, each finds its work again: one under a new key, and one whose folder was deleted.
    ada.configure(json!({ "key": "WEB" })).expect(200).await;
    std::fs::remove_dir_all(sanded).unwrap();
    for task in [&first, &second] {
        ada.drive(task, &["request-changes"]).await;
    }
    let script = r#"cat wood || "$MUSTER" tasks act submit-review "$MUSTER_TASK_ID" --comment "$(cat paint)""#;
    succeeds(&mut station.script("work --worktree --max-tasks 2", script)).await;
    assert!(station.outcome(&second).await.1.starts_with("rough\n\nThe branch"));
    assert_eq!(station.outcome(&first).await, ("review".into(), note));
    assert!(ada.listed(&format!("{}/comments", task_path(&first)), "body").await.contains(&"wet".to_owned()));
}
