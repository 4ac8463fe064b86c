//! An entry of a format that only a later version knows is told apart from one that was tampered with.

use hmac::{Hmac, KeyInit, Mac};
use muster_model::time::DAY;
use serde_json::{Value, json};
use sha2::{Digest, Sha256, Sha512};

use super::installation::Installation;
use crate::commands::host::fails;
use crate::support::{Person, TestApp};

/// The owner of a log with four entries, of which the third is in format 2. Also returns what its `hmac` holds.
async fn owner() -> (TestApp, Person, String) {
    let (app, ada) = TestApp::acme().await;
    for _ in 0..3 {
        ada.invite(json!({})).expect(201).await;
    }
    let previous = app.database.run("SELECT hmac FROM events WHERE seq = 2").await.concat();
    let workspace_id = app.database.run("SELECT id FROM workspaces").await.concat();
    // The seal is made here as a later version will make it, so that this test fails if its definition changes.
    let mut seal = Hmac::<Sha256>::new(&Sha512::digest(&app.secret_key));
    for part in ["audit format", &previous, &workspace_id, "3", "2:digest"] {
        seal.update(&(part.len() as u64).to_be_bytes());
        seal.update(part.as_bytes());
    }
    let signature = format!("2:digest:{}", hex::encode(seal.finalize().into_bytes()));
    app.database.run(&format!("UPDATE events SET hmac = '{signature}' WHERE seq = 3")).await;
    (app, ada, signature)
}

async fn verdict(owner: &Person) -> Value {
    let verdict = owner.read("audit/verify").await;
    json!([verdict["ok"], verdict["first_bad_seq"], verdict["later_format"]])
}

#[tokio::test]
async fn an_entry_of_a_later_format_is_reported_as_such_and_is_listed_but_not_pruned() {
    let (app, ada, _) = owner().await;
    assert_eq!(verdict(&ada).await, json!([false, 3, 2]));
    let complaint = fails(&mut Installation::of(&app).muster("audit verify")).await;
    assert!(complaint.contains("from entry 3 on") && complaint.contains("in format 2"), "{complaint}");
    assert!(!complaint.contains("broken"), "{complaint}");
    assert_eq!(ada.read("audit").await["items"].as_array().unwrap().len(), 4);

    ada.request("PUT", "workspaces/acme/audit/retention").json(&json!({ "days": 1 })).expect(200).await;
    app.run_jobs_after(2 * DAY).await;
    assert_eq!(app.database.run("SELECT MIN(seq) FROM events").await, ["3"]);
}

#[tokio::test]
async fn a_format_that_is_altered_invented_or_moved_is_tampering() {
    let (app, ada, signature) = owner().await;
    app.database.save().await;
    let set = |seq: i64, hmac: &str| (format!("UPDATE events SET hmac = {hmac} WHERE seq = {seq}"), seq);
    for (tampering, seq) in [
        set(3, &format!("'3{}'", &signature[1..])),
        set(3, &format!("'1{}'", &signature[1..])),
        set(3, &format!("'{}'", &signature[2..])),
        set(3, &format!("'{}'", signature.replace("digest", "other"))),
        set(2, &format!("'{signature}'")),
        set(2, "'2:' || hmac"),
        set(2, "'2:' || hmac || ':' || hmac"),
    ] {
        app.database.run(&tampering).await;
        assert_eq!(verdict(&ada).await, json!([false, seq, null]), "{tampering}");
        app.database.restore().await;
    }
}
