//! What would go with a whole account.

use muster_model::Result;
use muster_model::account_life::DeletionPreview;
use muster_model::ids::Id;
use muster_model::impact::Proposal;

use crate::{Caller, Muster};

impl Muster {
    pub async fn preview_account_deletion(&self, caller: &Caller) -> Result<DeletionPreview> {
        let (mut workspaces, leaving) = (self.departures_of(caller).await?, Proposal::default());
        // As a request of its own, so that looking is neither activity nor a refusal in any workspace.
        let looking = Caller::new(caller.credential.clone(), caller.address, None);
        for departure in &mut workspaces {
            match self.member_impact(&looking, departure.id.as_str(), "me", &leaving).await {
                Ok(impact) => departure.impact = Some(impact),
                Err(error) if error.code.status() < 500 => {}
                Err(error) => return Err(error),
            }
        }
        Ok(DeletionPreview { workspaces })
    }
}
