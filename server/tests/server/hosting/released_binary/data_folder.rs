//! The usual upgrade: one server, SQLite, and the key in the data folder.

use super::{Site, released};
use crate::commands::host::{Host, succeeds};
use crate::releases::tour::Tour;

#[tokio::test]
#[ignore = "needs the released binary: run bin/check-upgrade"]
async fn a_data_folder_that_the_release_has_just_written_opens_and_works() {
    let (site, host) = (Site::new().await, Host::new().await);
    let muster = |arguments| {
        let mut command = host.muster(arguments);
        command.env_remove("MUSTER_DATABASE_URL");
        command
    };
    let old = site.start(released(&muster("serve"))).await;
    let tour = Tour::take("before", &[&site.way_to(&old, 1)]).await;
    let tasks = tour.fill("projects/{project}/tasks");
    let titles = tour.caller("ada", &site.way_to(&old, 1)).listed(&tasks, "title").await;
    assert!(titles.contains(&"Build".to_owned()), "{titles:?}");
    old.process.stop().await;
    assert!(host.data_dir().join("muster.db").exists());

    let new = site.start(muster("serve")).await;
    let way = site.way_to(&new, 1);
    for name in ["ada", "bo", "robin"] {
        let caller = tour.caller(name, &way);
        assert_eq!(caller.listed(&tasks, "title").await, titles, "{name}");
    }
    tour.caller("ada", &way).post(&tasks, serde_json::json!({ "title": "After" })).expect(201).await;
    Tour::take("after", &[&way]).await;
    new.process.stop().await;
    let report = succeeds(&mut muster("audit verify")).await;
    assert!(report.contains("before: ok") && report.contains("after: ok"), "{report}");
}
