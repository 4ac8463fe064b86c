//! Naming a task's reviewer, and who is asked for a review.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, task_path};

async fn is_asked(person: &Person) -> bool {
    person.listed("me/inbox", "kind").await.contains(&"review".to_owned())
}

#[tokio::test]
async fn a_named_reviewer_stays_through_every_step_and_alone_is_asked() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.bring_in("Bo", "contributor").await, ada.bring_in("Cy", "maintainer").await);
    let task = ada.add_task_with(json!({ "title": "Paint", "reviewer_id": cy.id })).await;
    assert_eq!(task["reviewer"]["display_name"], "Cy");
    assert_eq!(bo.drive(&task, &["claim", "release", "claim", "submit-review"]).await["reviewer_id"], cy.id);
    assert_eq!([is_asked(&cy).await, is_asked(&ada).await], [true, false]);

    assert_eq!(ada.drive(&task, &["start-review", "request-changes"]).await["reviewer_id"], ada.id);
    assert_eq!(bo.drive(&task, &["submit-review"]).await["reviewer_id"], cy.id);
}

#[tokio::test]
async fn changing_the_reviewer_during_a_review_moves_the_request() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.bring_in("Bo", "contributor").await, ada.bring_in("Cy", "editor").await);
    let task = bo.drive(&ada.add_task("Paint").await, &["claim", "submit-review"]).await;
    for (reviewer, asked) in [(json!(cy.id), [true, false]), (Value::Null, [false, true])] {
        let edited = bo.patch(&task_path(&task), json!({ "reviewer_id": reviewer })).expect(200).await;
        assert_eq!((&edited["reviewer_id"], &edited), (&reviewer, &ada.reload(&task).await));
        assert_eq!([is_asked(&cy).await, is_asked(&ada).await], asked);
    }
}

#[tokio::test]
async fn the_owners_are_asked_if_the_named_reviewer_cannot_end_the_review_or_has_lost_access() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.bring_in("Bo", "contributor").await, ada.bring_in("Cy", "contributor").await);
    let viewer = ada.bring_in("Di", "viewer").await;
    ada.post("projects/site/tasks", json!({ "title": "T", "reviewer_id": viewer.id }))
        .expect_invalid(&["reviewer_id"])
        .await;
    let task = ada.add_task_with(json!({ "title": "Paint", "reviewer_id": cy.id })).await;
    bo.drive(&task, &["claim", "submit-review"]).await;
    assert_eq!([is_asked(&cy).await, is_asked(&ada).await], [true, true]);

    ada.drive(&task, &["request-changes"]).await;
    ada.dismiss(&cy).expect(204).await;
    assert_eq!(bo.drive(&task, &["submit-review"]).await["reviewer_id"], Value::Null);
    assert!(is_asked(&ada).await);
}

#[tokio::test]
async fn an_agents_sponsor_hears_of_what_it_submits_or_completes() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    bo.sponsor("agent").await.drive(&ada.add_task("Paint").await, &["claim", "submit-review"]).await;
    assert_eq!([is_asked(&bo).await, is_asked(&ada).await], [true, true]);
    bo.sponsor("inherit").await.drive(&ada.add_task("Sand").await, &["claim", "complete"]).await;
    assert_eq!(bo.listed("me/inbox", "kind").await, ["completed", "review"]);
}
