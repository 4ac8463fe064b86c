use futures::TryStreamExt;
use muster_core::Update;
use muster_model::live::Frame;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::Routes;
use super::extract::{Call, Path, Query};
use super::socket::{HandshakeReply, Upgrade};

const LARGEST_FRAME_BYTES: usize = 64 * 1024;

#[derive(Deserialize, JsonSchema)]
struct Resume {
    /// The `seq` of the last frame that was received.
    after: Option<i64>,
}

pub(super) fn routes() -> Routes {
    Routes::about("Live updates").get(
        "/workspaces/{ws}/live",
        open,
        "Open a WebSocket that sends each change you may see",
    )
}

async fn open(call: Call, Path(ws): Path<String>, Query(resume): Query<Resume>, upgrade: Upgrade) -> HandshakeReply {
    let encode = |update| match update {
        Update::Frame(frame) => serde_json::to_string(&frame).unwrap_or_default(),
        Update::Resync => json!({ "type": Frame::RESYNC }).to_string(),
    };
    let updates = call.muster.subscribe(&call.caller, &ws, resume.after).await;
    upgrade.carry(updates.map(|updates| updates.map_ok(encode)), LARGEST_FRAME_BYTES)
}
