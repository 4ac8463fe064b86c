//! The demo's webhooks. They post to a receiver inside the demo's own process, which keeps nothing.

use anyhow::Result;
use axum::Router;
use axum::body::Bytes;
use axum::routing::post;
use muster_model::Keyed;
use muster_model::webhooks::{NEEDS_SOMEONE, WebhookFormat, WebhookInput};
use tokio::net::TcpListener;

use super::Story;
use super::people::{Cast, WORKSPACE};
use super::work::APP;
use crate::Hosting;

/// The demo lets its guarded requests reach this address.
pub const RECEIVER: &str = "127.0.0.1";

/// The server's jobs send what these ask for, once it runs.
pub async fn reach_out(story: &Story, cast: &Cast) -> Result<()> {
    let listener = TcpListener::bind((RECEIVER, 0)).await?;
    let url = format!("http://{}/", listener.local_addr()?);
    let receiver = Router::new().route("/", post(|_: Bytes| async { "ok" }));
    tokio::spawn(crate::serve(listener, receiver, Hosting::default().patience, std::future::pending()));

    let (muster, ada) = (&story.muster, &cast.get("Ada")?.caller);
    let to_the_channel = WebhookInput {
        url: Some(url.as_str().into()),
        events: Some(NEEDS_SOMEONE.iter().map(|event| (*event).to_owned()).collect()),
        format: Some(WebhookFormat::Slack.key().into()),
        ..Default::default()
    };
    let webhook = muster.save_webhook(ada, WORKSPACE, None, to_the_channel).await?;
    muster.test_webhook(ada, WORKSPACE, &webhook.id.to_string()).await?;

    let to_a_program = WebhookInput {
        url: Some(url.into()),
        events: Some(vec!["task.completed".into(), "goal.*".into()]),
        project_id: Some(Some(muster.project(ada, APP).await?.id.to_string())),
        paused: Some(true),
        ..Default::default()
    };
    muster.save_webhook(ada, WORKSPACE, None, to_a_program).await?;
    Ok(())
}
