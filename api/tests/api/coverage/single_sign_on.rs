//! The two addresses of single sign-on lie outside the table, since they answer with redirects.

use super::callers::Caller;
use super::project::Visibility;
use super::scene::Scene;
use crate::support::{IdentityProvider, Visit};

#[tokio::test]
async fn no_token_begins_a_sign_in_and_an_attempt_alone_changes_and_opens_nothing() {
    let (scene, provider) = (Scene::with(Visibility::Workspace).await, IdentityProvider::start().await);
    let app = scene.app.another_server_with(provider.options()).await;
    let hostile = "%00%0D%0A%F0%9F%A7%AD%FF'";
    let visits = async {
        for caller in scene.callers() {
            let client = scene.client(caller).on_server(&app);
            let start = client.get(&format!("/auth/oidc/start?next=/{hostile}&join={hostile}")).send().await;
            let callback = client.get(&format!("/auth/oidc/callback?state={hostile}&code={hostile}")).send().await;
            match caller {
                Caller::BadToken | Caller::Bearer(_) => {
                    assert!(
                        [start.status, callback.status].iter().all(|status| [401, 403].contains(status)),
                        "{caller:?}"
                    );
                }
                _ => assert_eq!((start.status, callback.status), (303, 400), "{caller:?}"),
            }
        }
        let visit = Visit::begin(&app.anonymous(), "").await;
        visit.browser.get("me").expect(401).await;
        visit.come_back(hostile).expect(401).await;
    };
    app.database.unchanged_by("beginning a sign-in", visits).await;
}
