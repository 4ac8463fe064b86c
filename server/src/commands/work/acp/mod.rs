//! `muster work --acp`: drives a coding agent through one run, in version 1 of the Agent Client Protocol.

mod agent;
mod call;
mod diff;
mod failure;
mod log;
mod memory;
mod modes;
mod permission;
mod prompt;
mod protocol;
mod question;
mod session;
mod text;
mod transcript;
mod wire;

use std::io;

use agent::Agent;
use failure::Failure;
use memory::Memory;
use muster_model::comments::Comment;

use super::attempt::{Attempt, Outcome};

/// An error means that the command could not be started. Otherwise its process is gone when this returns.
pub(super) async fn drive(attempt: &Attempt<'_>) -> io::Result<Outcome> {
    let mut agent = Agent::start(attempt).await?;
    let mut memory = Memory::of(attempt);
    let ending = tokio::select! {
        biased;
        () = attempt.interrupted() => None,
        ending = converse(attempt, &mut agent, &mut memory) => Some(ending),
    };
    agent.wind_down().await;
    let reached_cap = session::cap_of(attempt).filter(|_| matches!(&ending, Some(Err(end)) if end.is_at_its_cap()));
    if let Some(cap) = reached_cap {
        agent.transcript.book_unless_reported(cap);
    }
    match &ending {
        Some(Err(failure)) if failure.spoils_the_session() => memory.forget(),
        _ => memory.save_cost(agent.transcript.session_cost),
    }
    let has_ended_its_turn = ending.as_ref().is_some_and(|end| end.as_ref().err().is_none_or(Failure::is_at_its_cap));
    let log = agent.stop(!has_ended_its_turn).await;
    Ok(match ending {
        None => Outcome::Interrupted,
        Some(Ok(summary)) => Outcome::Finished { summary },
        Some(Err(_)) if reached_cap.is_some() => Outcome::AtItsCap,
        Some(Err(failure)) => Outcome::Failed { reason: failure.explain(&log) },
    })
}

/// Gives the agent turns until nobody has anything more to tell it, and returns its last message.
async fn converse(attempt: &Attempt<'_>, agent: &mut Agent<'_>, memory: &mut Memory) -> Result<String, Failure> {
    let session = session::open(attempt, agent, memory).await?;
    modes::choose(agent, &session, attempt.settings.mode.as_deref()).await?;

    let mut prompt = prompt::opening(attempt, session.earlier.as_ref());
    mark_as_read(attempt, &attempt.input.comments);
    loop {
        let turn = agent.take_turn(&session.id, &prompt).await?;
        memory.save_turn(agent.transcript.session_cost, attempt.input.comments.last());
        // Some agents end their turn at a rejection, and the worker ends it to pass on the words that came with one.
        let untold = match turn.stop_reason.as_str() {
            "end_turn" => turn.rejections.into_iter().filter(|rejection| rejection.words.is_some()).collect(),
            "cancelled" if !turn.rejections.is_empty() => turn.rejections,
            _ => return Err(Failure::GaveUp { stop_reason: turn.stop_reason, said: agent.transcript.last_message() }),
        };
        let comments = attempt.new_comments().await;
        if untold.is_empty() && comments.is_empty() {
            return Ok(agent.transcript.last_message().unwrap_or_else(|| "Finished, with no message.".to_owned()));
        }
        attempt.report_before_going_on().await;
        mark_as_read(attempt, &comments);
        prompt = prompt::follow_up(&untold, &comments);
    }
}

fn mark_as_read(attempt: &Attempt<'_>, comments: &[Comment]) {
    if let Some(latest) = comments.last() {
        attempt.reporter.read_comment(&latest.id);
    }
}
