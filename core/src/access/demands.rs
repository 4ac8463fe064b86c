//! Judging a caller by the workspace's demands on sign-in, and writing down the fresh sign-ins that were missed.
//!
//! Whether a person's account can meet the demands is kept on their member's row, so it comes with every query for rights
//! and reaches history. What the present sign-in has proved comes with the credential.

use muster_model::audit::Action;
use muster_model::demands::{Demands, Shortfall};
use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::{Keyed, Result, Timestamp};

use super::audit::Event;
use super::{Actor, Loss, Upkeep, each_alone};
use crate::Muster;

impl Actor {
    /// What a person's account or present sign-in lacks for this workspace.
    pub fn sign_in_shortfall(&self) -> Option<Shortfall> {
        let of_the_account = self.facts.member.compliance.shortfall_at(self.facts.now);
        of_the_account.or_else(|| self.sign_in_lacks(self.workspace.demands()))
    }

    /// Judges the sign-in alone. An agent has none.
    pub fn sign_in_lacks(&self, demands: Demands) -> Option<Shortfall> {
        self.account_id.as_ref().and_then(|_| demands.judge_sign_in(self.sign_in, self.facts.now))
    }

    /// When the days run out, for this sign-in or for an agent's sponsor.
    pub fn fresh_until(&self) -> Option<Timestamp> {
        let person = self.facts.sponsor.as_ref().unwrap_or(&self.facts.member);
        self.workspace.demands().fresh_until(self.sign_in).into_iter().chain(person.compliance.fresh_until).min()
    }
}

impl Muster {
    pub(crate) fn require_demands_met(&self, actor: &Actor) -> Result<()> {
        let shortfall = match actor.sign_in_shortfall() {
            None => return Ok(()),
            // The demand stays when the provider goes, or a slip in the configuration would open the workspace.
            Some(Shortfall::NotLinked | Shortfall::NotThroughProvider | Shortfall::NotFresh)
                if self.provider_name().is_none() =>
            {
                Shortfall::NoProvider
            }
            Some(shortfall) => shortfall,
        };
        let start = format!("{} asks for {}.", actor.workspace.name, actor.workspace.demands().in_words());
        actor.note_refusal(Err(shortfall.refusal_of_a_person(&start)))
    }

    /// Every check holds their agents from the instant itself. This logs it, and pauses what those agents had running.
    pub(crate) async fn note_missed_sign_ins(&self, _: &Upkeep) -> Result<()> {
        let due = "SELECT workspace_id, id FROM members WHERE fresh_until <= $1 AND status <> 'inactive'";
        let due = sql!(due, self.now()).all(&mut self.connection()).await?;
        each_alone("noting a missed sign-in", due, |(workspace_id, id)| self.note_missed_sign_in(workspace_id, id))
            .await
    }

    async fn note_missed_sign_in(&self, workspace_id: WorkspaceId, member_id: MemberId) -> Result<()> {
        let mut write = self.lock_for_what_is_due(&workspace_id).await?.in_name_of(&member_id).await?;
        let miss = "UPDATE members SET shortfall = $2, fresh_until = NULL
            WHERE id = $1 AND fresh_until <= $3 AND status <> 'inactive'";
        if sql!(miss, member_id, Shortfall::NotFresh, self.now()).execute(&mut write.tx).await? == 0 {
            return Ok(());
        }
        let member = write.actor.member.clone();
        write.settle(Loss::OfMember(&member)).await?;
        write
            .commit(Event::about(Action::MembershipFellShort, &member).set("shortfall", Shortfall::NotFresh.key()))
            .await
    }
}
