//! The questions of a run that no longer wait.

use leptos::prelude::*;
use muster_model::Error;
use muster_model::decisions::{Decision, DecisionStatus};
use muster_model::ids::RunId;

use super::Questions;
use super::words::{outcome, question_and_detail};
use crate::approvals::earlier_approvals;
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::frame::Frame;
use crate::ui::{Time, rows};

#[server(prefix = "/fn", endpoint = "decisions/of_run", protocol = Call)]
async fn load_questions(run: String) -> Outcome<Questions> {
    let (muster, caller) = crate::data::requester()?;
    let run = muster.agent_run(&caller, &run).await?;
    Ok(super::questions_of(&muster, &caller, &run).await?)
}

/// Loads those of a run that has ended, which no event changes.
pub fn answered_in(run: RunId) -> AnyView {
    let failed = |error: Error| {
        view! {
            <p class="run-note" role="alert">
                {error.message}
            </p>
        }
        .into_any()
    };
    Loader::new(Topics::Only(&[]), move || load_questions(run.to_string()))
        .show(|questions: Data<Questions>| answered(questions.part(Questions::clone)), failed)
}

pub fn answered(questions: Memo<Questions>) -> AnyView {
    let me = Data::<Frame>::of_frame().peek().own.member.id.clone();
    let settled = Memo::new(move |_| {
        let is_settled = |decision: &&Decision| decision.status != DecisionStatus::Pending;
        questions.read().items.iter().filter(is_settled).cloned().collect::<Vec<_>>()
    });
    let row = move |decision: Memo<Decision>| {
        let decision = decision.get_untracked();
        let (question, detail) = question_and_detail(&decision);
        let line = view! {
            <span class="grow">
                <bdi>{question}</bdi>
                <small>
                    {outcome(&decision, &me)}
                    {decision
                        .ended_at
                        .map(|at| {
                            view! {
                                " · "
                                <Time at />
                            }
                        })}
                </small>
            </span>
        };
        match detail {
            Some(detail) => view! {
                <li>
                    <details class="step-fold">
                        <summary>{line}</summary>
                        {detail}
                    </details>
                </li>
            }
            .into_any(),
            None => view! { <li class="step-line">{line}</li> }.into_any(),
        }
    };
    view! {
        <ul class="run-answers" aria-label="Earlier questions" tabindex="0" hidden=move || settled.read().is_empty()>
            {rows(move || settled.get(), |decision| decision.id.to_string(), row)}
            <Show when=move || questions.read().has_more>
                <li class="hint">"These are its latest questions. The API lists all."</li>
            </Show>
        </ul>
        {earlier_approvals(Memo::new(move |_| questions.read().approvals.clone()))}
    }
    .into_any()
}
