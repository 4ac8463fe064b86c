//! Who gained or lost what, when, through what, and by whose hand.

use std::time::Duration;

use muster_model::time::HOUR;
use serde_json::{Value, json};

use super::{items, roster_at, time};
use crate::support::TestApp;

const TICK: Duration = Duration::from_micros(1);

fn line(change: &Value) -> String {
    let cells = [
        &change["member"]["display_name"],
        &change["change"],
        &change["role_before"]["id"],
        &change["role_after"]["id"],
        &change["through"],
        &change["team"],
        &change["by"]["display_name"],
        &change["action"],
    ];
    cells.map(|cell| cell.as_str().unwrap_or("-")).join(" ")
}

#[tokio::test]
async fn direct_and_indirect_changes_are_listed_at_their_instant_with_their_way_and_their_author() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, gus) = (ada.admit("Bo", "admin").await, ada.admit("Gus", "guest").await);
    gus.sponsor("inherit").await;
    let crew = ada.team_in_site("Crew", "editor", &[]).await;
    let (from, end) = (app.clock.now(), app.clock.now() + HOUR);
    bo.put_on(&crew, &gus).expect(200).await;
    ada.grant_until(&gus, "maintainer", end).expect(200).await;
    // Neither of these changes what anyone may do here.
    ada.grant(&bo, "viewer").expect(200).await;
    ada.patch(&crew.path, json!({ "name": "Band" })).expect(200).await;
    app.clock.advance(2 * HOUR);
    let before_the_job = ada.get(&format!("projects/site/access-changes?from={from}")).expect(200).await;
    app.run_jobs().await;
    assert_eq!(ada.get(&format!("projects/site/access-changes?from={from}")).expect(200).await, before_the_job);
    ada.configure(json!({ "is_public": true })).expect(200).await;
    bo.set_status(&gus, "suspended").expect(200).await;

    let list = ada.get(&format!("projects/site/access-changes?from={from}")).expect(200).await;
    let (agents, others): (Vec<_>, Vec<_>) = items(&list).iter().partition(|item| item["member"]["kind"] == "agent");
    let expected = [
        "Gus lost editor - team Band Bo membership.suspended",
        "- gained - - - - Ada project.updated",
        "Gus lost maintainer editor direct - - -",
        "Gus gained editor maintainer direct - Ada project_role.granted",
        "Gus gained - editor team Crew Bo team.member_added",
    ];
    assert_eq!(others.iter().copied().map(line).collect::<Vec<_>>(), expected);
    assert_eq!(agents.iter().map(|item| &item["through"]).collect::<Vec<_>>(), ["sponsor"; 4]);
    assert_eq!(time(&others[2]["at"]), end);

    let placing = &ada.read("audit?action=team.member_added").await["items"][0];
    assert_eq!((&others[4]["at"], &others[4]["seq"]), (&placing["at"], &placing["seq"]));
    let placed = time(&placing["at"]);
    for (at, role) in
        [(placed - TICK, None), (placed, Some("editor")), (end - TICK, Some("maintainer")), (end, Some("editor"))]
    {
        let roster = roster_at(&ada, at).await;
        let held = roster.iter().find_map(|line| line.strip_prefix("Gus ")?.split(' ').next());
        assert_eq!(held, role, "at {at}");
    }
    for (from, to, count) in [(placed, placed, 1), (end, end, 1), (placed + TICK, end - TICK, 1), (placed, end, 3)] {
        let timeline = ada.get(&format!("{}/access-changes?from={from}&to={to}", gus.path)).expect(200).await;
        assert_eq!(items(&timeline).len(), count, "from {from} to {to}: {timeline}");
    }
}
