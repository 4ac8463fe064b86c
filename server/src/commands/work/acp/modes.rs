//! Putting the agent into a mode in which it asks before it acts.

use serde::de::IgnoredAny;
use serde_json::json;

use super::agent::Agent;
use super::failure::Failure;
use super::protocol::Opened;
use super::session::Session;

/// The protocol does not say what a mode does, so these are known by name: Claude Code's, Codex's, and the usual word.
const MODES_THAT_ASK: [&str; 3] = ["default", "read-only", "ask"];

/// Also for a resumed session, which need not have kept its mode.
pub(super) async fn choose(agent: &mut Agent<'_>, session: &Session, wanted: Option<&str>) -> Result<(), Failure> {
    let (offered, config_id) = offered(&session.offers);
    let is_offered = |mode: &&str| offered.iter().any(|id| id == mode);
    let Some(mode) = wanted.or_else(|| MODES_THAT_ASK.into_iter().find(is_offered)) else {
        let others = format!(" Its modes, for --mode: {}.", offered.join(", "));
        let others = if offered.is_empty() { "" } else { &others };
        agent.transcript.note(&format!("The agent has no mode that is known to ask, so it may act unasked.{others}"));
        return Ok(());
    };
    if !is_offered(&mode) {
        return Err(Failure::NoSuchMode { wanted: mode.to_owned(), offered });
    }
    let (method, params) = match config_id {
        Some(id) => ("session/set_config_option", json!({ "sessionId": session.id, "configId": id, "value": mode })),
        None => ("session/set_mode", json!({ "sessionId": session.id, "modeId": mode })),
    };
    agent.request::<IgnoredAny>(method, params).await?;
    agent.transcript.note_mode(mode);
    Ok(())
}

/// The modes' ids, and the id of the config option that sets them, for an agent that has them only in that form.
fn offered(offers: &Opened) -> (Vec<String>, Option<&str>) {
    if let Some(modes) = &offers.modes {
        return (modes.available_modes.iter().map(|mode| mode.id.clone()).collect(), None);
    }
    let option = offers.config_options.iter().flatten().find(|option| option.category.as_deref() == Some("mode"));
    let choices = option.into_iter().flat_map(|option| &option.options);
    let choices = choices.flat_map(|choice| std::iter::once(choice).chain(&choice.options));
    (choices.filter_map(|choice| choice.value.clone()).collect(), option.map(|option| option.id.as_str()))
}
