//! Setting an end, and what someone whose role ends may hand out.

use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::{Value, json};

use super::move_end;
use crate::support::{TestApp, text};

const MEMBERS: &str = "projects/site/members";

#[tokio::test]
async fn an_end_lies_ahead_and_nobody_puts_off_their_own_or_their_sponsors() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, crew) = (ada.admit("Bo", "admin").await, ada.form_team("Crew", &[]).await);
    let (robin, now) = (bo.sponsor("admin").await, app.clock.now());
    for request in [
        ada.grant_until(&bo, "editor", now - MINUTE),
        ada.put_on_until(&crew, &bo, now - MINUTE),
        ada.post(MEMBERS, json!({ "member_id": bo.id, "role": "editor", "expires_at": now - MINUTE })),
        ada.post(MEMBERS, json!({ "team_id": crew.id, "role": "editor", "expires_at": now + HOUR })),
    ] {
        request.expect_invalid(&["expires_at"]).await;
    }

    ada.grant_until(&bo, "owner", now + HOUR).expect(200).await;
    ada.put_on_until(&crew, &bo, now + HOUR).expect(200).await;
    for actor in [&bo, &*robin] {
        for end in [None, Some(now + DAY)] {
            move_end(actor, &bo, end).expect_error(403, "insufficient_role").await;
            actor.put_on_until(&crew, &bo, end).expect_error(403, "insufficient_role").await;
        }
        actor.grant_until(&bo, "maintainer", now + DAY).expect_error(403, "insufficient_role").await;
    }
    move_end(&bo, &bo, now + 30 * MINUTE).expect(200).await;
    bo.put_on_until(&crew, &bo, now + 30 * MINUTE).expect(200).await;
    assert_eq!(move_end(&ada, &bo, now + DAY).expect(200).await["direct_role_expires_at"], json!(now + DAY));
    let place = format!("workspaces/acme/teams/{}/members/{}", crew.id, bo.id);
    let stale = json!({ "expires_at": now + DAY, "seen_expires_at": now + HOUR });
    ada.request("PUT", &place).json(&stale).expect_error(409, "stale_version").await;
    ada.request("PUT", &place).json(&json!({ "expires_at": "soon" })).expect_error(400, "malformed").await;
    let fresh = json!({ "expires_at": now + DAY, "seen_expires_at": now + 30 * MINUTE });
    assert_eq!(ada.request("PUT", &place).json(&fresh).expect(200).await["places_ending"][&bo.id], json!(now + DAY));
    assert_eq!(ada.put_on_until(&crew, &bo, None).expect(200).await["places_ending"], json!({}));
}

#[tokio::test]
async fn whatever_is_granted_from_a_role_or_place_that_ends_ends_with_it() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let bo = ada.admit_holding("Bo", &["member:read", "team:manage", "agent:create"]).await;
    let mut guests = Vec::new();
    for name in ["Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ivy"] {
        guests.push(ada.admit(name, "guest").await);
    }
    let [cy, di, ed, flo, gus, hal, ivy] = &guests[..] else { unreachable!() };
    let (leads, crew) = (ada.team_in_site("Leads", "owner", &[]).await, ada.team_in_site("Crew", "viewer", &[]).await);
    let (robin, band) = (bo.sponsor("inherit").await, ada.form_team("Band", &[&bo]).await);
    let end = app.clock.now() + HOUR;
    app.database.save().await;

    for source in [ada.grant_until(&bo, "owner", end), ada.put_on_until(&leads, &bo, end)] {
        source.expect(200).await;
        bo.post(MEMBERS, json!({ "member_id": cy.id, "role": "owner" })).expect(201).await;
        bo.grant_until(di, "editor", end + DAY).expect(200).await;
        robin.grant(ed, "editor").expect(200).await;
        bo.put_on(&crew, flo).expect(200).await;
        bo.post("workspaces/acme/members/bulk", json!({ "member_ids": [gus.id], "team_id": crew.id }))
            .expect(200)
            .await;
        hal.accept(&bo.post("projects/site/invitations", json!({})).expect(201).await).expect(200).await;
        let resident = bo.sponsor_at("projects/site/agents", json!({ "display_name": "Wren", "role": "editor" })).await;
        ada.grant(ivy, "viewer").expect(200).await;
        let wish = ivy.post("projects/site/access-requests", json!({ "role": "editor" })).expect(201).await;
        let answer = bo.post(&format!("decisions/{}/answer", text(&wish["id"])), json!({ "option": "approve" }));
        assert_eq!(answer.expect(200).await["expires_at"], json!(end));
        for member in guests.iter().chain([&*resident]) {
            let standing = ada.standing_of(member).await;
            assert_eq!(standing["expires_at"], json!(end), "{standing}");
        }
        assert_eq!(ada.standing_of(&resident).await["direct_role_expires_at"], json!(end));

        // A team's role has no end to shorten.
        bo.post(MEMBERS, json!({ "team_id": band.id, "role": "viewer" })).expect_error(403, "insufficient_role").await;
        let raise = bo.patch(&format!("{MEMBERS}/{}", crew.id), json!({ "role": "editor" }));
        raise.expect_error(403, "insufficient_role").await;
        // Nor has a setting that lets others in.
        for opening in [
            json!({ "access": "workspace" }),
            json!({ "members_maintain": true }),
            json!({ "join_mode": "open" }),
            json!({ "is_public": true }),
        ] {
            bo.configure(opening).expect_error(403, "insufficient_role").await;
        }
        // Neither they nor someone whom they made an owner finds a way to stay.
        for request in
            [bo.grant(&bo, "owner"), move_end(&bo, cy, None), cy.grant(&bo, "owner"), move_end(cy, &bo, None)]
        {
            assert!(request.send().await.status < 500);
        }

        app.clock.advance(HOUR);
        assert_eq!(ada.listed(MEMBERS, "display_name").await, ["Ada", "Ivy"]);
        let standing = ada.standing_of(ivy).await;
        assert_eq!((&standing["role"], &standing["expires_at"]), (&json!("viewer"), &Value::Null));
        app.database.restore().await;
        app.clock.rewind(HOUR);
    }
}
