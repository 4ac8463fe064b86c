//! `muster audit verify --head`.

use serde_json::json;

use super::host::{Host, fails, succeeds};
use crate::support::TestApp;

#[tokio::test]
async fn a_saved_head_exposes_a_rollback_that_the_chain_alone_does_not() {
    let (app, ada) = TestApp::acme().await;
    let host = Host::on(app.database.clone());
    let verify = |flags: &str| {
        let mut command = host.muster(format!("audit verify {flags}").trim());
        command.env("MUSTER_SECRET_KEY", &app.secret_key);
        command
    };
    app.database.save().await;
    ada.invite(json!({})).expect(201).await;
    let printed = succeeds(&mut verify("")).await;
    let head = printed.rsplit(' ').next().unwrap();
    ada.invite(json!({})).expect(201).await;
    succeeds(&mut verify(&format!("--head {head}"))).await;

    app.database.restore().await;
    ada.invite(json!({})).expect(201).await;
    succeeds(&mut verify("")).await;
    let complaint = fails(&mut verify(&format!("--head {head}"))).await;
    assert!(complaint.contains(head) && complaint.contains("rolled back"), "{complaint}");
    assert!(fails(&mut verify("--head abc")).await.contains("64 hexadecimal digits"));
}
