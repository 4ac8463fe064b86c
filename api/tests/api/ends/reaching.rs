//! What happens when an end is reached.

use muster_model::time::{HOUR, MINUTE};
use serde_json::{Value, json};

use super::move_end;
use crate::support::{Person, TestApp};

async fn outlook(reader: &Person, member: &Person) -> Value {
    let standing = reader.standing_of(member).await;
    json!([standing["role"], standing["expires_at"], standing["role_afterwards"]])
}

#[tokio::test]
async fn raised_roles_end_in_turn_at_their_instant_and_leave_what_was_there_before() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy, di) =
        (ada.bring_in("Bo", "viewer").await, ada.admit("Cy", "member").await, ada.admit("Di", "member").await);
    let [first, second] = [1, 2].map(|hours| app.clock.now() + hours * HOUR);
    let raise = json!({ "member_id": bo.id, "role": "editor", "expires_at": second });
    assert_eq!(ada.post("projects/site/members", raise).expect(201).await["direct_role_expires_at"], json!(second));
    ada.dismiss(&di).expect(204).await;
    for member in [&bo, &cy, &di] {
        ada.grant_until(member, "owner", first).expect(200).await;
    }
    // A role alone keeps the end.
    ada.grant(&cy, "maintainer").expect(200).await;
    assert_eq!(outlook(&ada, &bo).await, json!(["owner", first, "editor"]));
    assert_eq!(outlook(&ada, &cy).await, json!(["maintainer", first, "editor"]));
    app.database.save().await;

    for runs_jobs in [false, true] {
        let pass = async |time| match runs_jobs {
            true => app.run_jobs_after(time).await,
            false => app.clock.advance(time),
        };
        pass(HOUR - 5 * MINUTE).await;
        bo.get("projects/site/audit").expect(200).await;
        let stale = json!({ "expires_at": null, "version": ada.standing_of(&bo).await["version"] });
        pass(5 * MINUTE).await;
        ada.patch(&format!("projects/site/members/{}", bo.id), stale).expect_error(409, "stale_version").await;
        bo.get("projects/site/audit").expect_lacking("project:audit").await;
        assert_eq!(outlook(&ada, &bo).await, json!(["editor", second, "viewer"]));
        assert_eq!(outlook(&ada, &cy).await, json!(["editor", null, null]));
        di.get("projects/site").expect_error(404, "not_found").await;
        pass(HOUR).await;
        bo.post("projects/site/tasks", json!({ "title": "Late" })).expect_lacking("task:create").await;
        assert_eq!(outlook(&ada, &bo).await, json!(["viewer", null, null]));
        // Moving the end of a role that is over must not bring it back.
        move_end(&ada, &bo, None).send().await;
        assert_eq!(ada.standing_of(&bo).await["role"], "viewer");
        app.database.restore().await;
        app.clock.rewind(2 * HOUR);
    }

    move_end(&ada, &bo, None).expect(200).await;
    app.run_jobs_after(3 * HOUR).await;
    assert_eq!(outlook(&ada, &bo).await, json!(["owner", null, null]));
}

#[tokio::test]
async fn the_end_of_a_role_or_a_place_stops_its_holder_and_their_agent_at_once_and_is_settled_once() {
    for (action, is_through_a_team) in [("project_role.expired", false), ("team.place_expired", true)] {
        let (app, ada) = TestApp::acme_with_site().await;
        let (gus, crew) = (ada.admit("Gus", "guest").await, ada.team_in_site("Crew", "owner", &[]).await);
        let (robin, end) = (gus.sponsor("inherit").await, app.clock.now() + 10 * MINUTE);
        if is_through_a_team {
            let team = ada.put_on_until(&crew, &gus, end).expect(200).await;
            assert_eq!(team["places_ending"], json!({ &gus.id: end }));
            // Putting someone on a team again, without a body, keeps the end.
            assert_eq!(ada.put_on(&crew, &gus).expect(200).await["places_ending"], team["places_ending"]);
        } else {
            ada.grant_until(&gus, "owner", end).expect(200).await;
        }
        assert_eq!(outlook(&ada, &gus).await, json!(["owner", end, "none"]), "{action}");
        let (held, waiting) = (gus.drive(&ada.add_task("Held").await, &["claim"]).await, ada.add_task("Waiting").await);
        ada.assign(&waiting, &robin).expect(200).await;
        let invitation = gus.post("projects/site/invitations", json!({})).expect(201).await;
        app.database.unchanged_by("a round before the time", app.muster.expire_members()).await.unwrap();
        let mut socket = gus.listen("workspaces/acme/live").await;

        app.clock.advance(10 * MINUTE);
        for member in [&gus, &*robin] {
            member.get("projects/site").expect_error(404, "not_found").await;
            assert_eq!(ada.standing_of(member).await, Value::Null);
        }
        app.anonymous().preview(&invitation).expect_error(410, "invitation_consumed_or_expired").await;
        ada.add_task("Unseen").await;
        ada.patch("workspaces/acme", json!({ "name": "Acme Two" })).expect(200).await;
        let frames = socket.frames_until("workspace.updated").await;
        assert!(frames.iter().all(|frame| frame["type"] != "task.created"), "{action}: {frames:?}");

        let other = app.another_server().await;
        tokio::try_join!(app.muster.expire_members(), other.muster.expire_members()).unwrap();
        assert_eq!(ada.logged(action, "").await.len(), 1, "{action}");
        assert_eq!(ada.reload(&held).await["status"], "todo");
        assert_eq!(ada.reload(&waiting).await["assignee_id"], Value::Null);
        assert_eq!(ada.get(&crew.path).expect(200).await["member_count"], 0);
        let told = gus.listed("me/inbox?subjects=all", "kind").await;
        assert_eq!(told.iter().filter(|kind| *kind == "access_ended").count(), 1, "{action}: {told:?}");
        assert_eq!(ada.read("audit/verify").await["ok"], true);
    }
}

#[tokio::test]
async fn only_an_owner_without_an_end_counts_as_the_last_one() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, end) = (ada.admit("Bo", "member").await, app.clock.now() + HOUR);
    ada.grant_until(&bo, "owner", end).expect(200).await;
    for request in [
        ada.dismiss(&ada),
        bo.dismiss(&ada),
        ada.grant(&ada, "editor"),
        ada.grant_until(&ada, "editor", end),
        move_end(&ada, &ada, end),
    ] {
        request.expect_error(422, "last_admin_protection").await;
    }
    move_end(&ada, &bo, None).expect(200).await;
    move_end(&ada, &ada, end).expect(200).await;

    // The project passes on when its only lasting owner goes, although an owner with an end is left.
    ada.remove(&bo).expect(204).await;
    app.run_jobs_after(HOUR).await;
    assert_eq!(ada.standing_of(&ada).await["direct_role"], "owner");
}
