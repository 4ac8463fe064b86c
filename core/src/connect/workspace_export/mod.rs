//! An owner's download of the workspace: a zip of JSON Lines, with the attached files.

mod archive;
mod kinds;
mod lines;
mod packing;

use bytes::Bytes;
use futures::stream::{self, BoxStream};
use futures::{FutureExt, StreamExt};
use muster_model::audit::Action;
use muster_model::{ErrorCode, Result};
use packing::Packing;
use tokio::sync::mpsc;

use crate::access::audit::Event;
use crate::access::{Actor, Need, Place, SolePlace};
use crate::{Caller, Muster};

const ONE_AT_A_TIME: &str = "This workspace is being downloaded already. Try again when that has ended.";

/// It is made as it is read. If it cannot be finished, its last item is an error.
pub struct WorkspaceZip {
    pub file_name: String,
    pub bytes: BoxStream<'static, Result<Bytes>>,
}

impl Muster {
    /// The entry is logged before the first byte, so no download goes unrecorded.
    pub async fn export_workspace(&self, caller: &Caller, workspace: &str) -> Result<WorkspaceZip> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_an_owner(&write.actor)?;
        let place = SolePlace::take_with(&mut write, "downloads").await.map_err(|mut error| {
            if error.code == ErrorCode::RateLimited {
                error.message = ONE_AT_A_TIME.to_owned();
            }
            error
        })?;
        let (workspace, first_seq) = (write.actor.workspace.clone(), write.next_seq());
        write.commit(Event::about(Action::WorkspaceExported, &workspace)).await?;

        // The packing is a task of its own, so a client that stops reading stops it between two queries, never in one.
        let (outlet, mut packed) = mpsc::channel(1);
        let (muster, packing) = (self.clone(), Packing::new(self, caller, &workspace, outlet));
        let ended = tokio::spawn(async move { place.kept_during(&muster, packing.pack_all(first_seq).boxed()).await });
        let failure = ended.map(|ended| ended.unwrap_or_else(|_| Err(ErrorCode::Internal.into())).err().map(Err));
        let bytes = stream::poll_fn(move |context| packed.poll_recv(context)).map(Ok);
        Ok(WorkspaceZip {
            file_name: format!("{}-{}.zip", workspace.slug, self.now().day()),
            bytes: bytes.chain(failure.into_stream().filter_map(std::future::ready)).boxed(),
        })
    }
}

/// It holds every project, so no role and no token can be given the right to it.
fn require_an_owner(actor: &Actor) -> Result<()> {
    actor.require_person()?;
    let refusal =
        || ErrorCode::InsufficientRole.saying("Only an owner of the workspace downloads it. Ask one of them.");
    actor.check(if actor.facts.member.is_human_owner() { Ok(()) } else { Err(refusal()) })
}
