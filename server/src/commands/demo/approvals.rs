//! Ada's assistant has to ask before it deletes. One of its requests was rejected, and another waits.

use anyhow::{Context, Result};
use muster_core::{Caller, Credential};
use muster_model::accounts::Secret;
use muster_model::decisions::DecisionAnswer;

use super::Story;
use super::people::Cast;
use super::work::APP;

pub async fn ask_to_delete(story: &Story, cast: &Cast, token: &Secret) -> Result<()> {
    let (muster, ada) = (&story.muster, &cast.get("Ada")?.caller);
    let ask = async |number: &str| -> Result<String> {
        let assistant = Caller::new(Credential::Bearer(token.clone()), None, None);
        let task = muster.task_by_number(ada, APP, number).await?;
        let refusal = muster.delete_task(&assistant, &task.id.to_string()).await.err();
        Ok(refusal.and_then(|refusal| refusal.details.decision_id).context("a rule holds the deletion")?.to_string())
    };
    let answer = DecisionAnswer { option: Some("reject".into()), text: Some("We still want this for 2.1.".into()) };
    muster.answer_approval(ada, &ask("10").await?, answer).await?;
    ask("11").await.map(drop)
}
