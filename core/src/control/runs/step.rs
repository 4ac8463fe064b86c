//! One step, as it is stored.

use muster_model::runs::steps::{CallState, NewStep, RunStep, StepKind};
use muster_model::{Error, Keyed, Result, limits};
use sha2::{Digest, Sha256};

use crate::store::{FromRow, Row};
use crate::text::input::disturbs_a_line;
use crate::text::secrets::masked;

const HIGHEST_N: i64 = 1_000_000_000;
const LONGEST_CALL: usize = 200;
const LONGEST_ACTIVITY: usize = 200;
/// Room for the words that stand in for the middle of a long step.
const GAP_BYTES: usize = 64;

#[derive(Clone)]
pub(super) struct CheckedStep {
    pub n: i64,
    pub kind: StepKind,
    pub call: Option<String>,
    pub state: Option<CallState>,
    pub text: String,
    pub hash: String,
}

impl CheckedStep {
    /// No text is refused, since a program prints what it likes and its run must go on.
    pub fn of(NewStep { n, kind, text, call, state }: NewStep) -> Result<Self> {
        let invalid = |problem: String| Error::invalid("steps", format!("Step {n}: {problem}"));
        if !(1..=HIGHEST_N).contains(&n) {
            return Err(invalid(format!("give an n from 1 to {HIGHEST_N}.")));
        }
        let kind =
            StepKind::from_key(&kind).ok_or_else(|| invalid(format!("the kind is one of {}.", StepKind::choices())))?;
        let unknown_state = || invalid(format!("the state is one of {}.", CallState::choices()));
        let state = state.map(|state| CallState::from_key(&state).ok_or_else(unknown_state)).transpose()?;
        if call.as_ref().is_some_and(|call| call.len() > LONGEST_CALL || call.contains(disturbs_a_line)) {
            return Err(invalid(format!("name the call in one line of at most {LONGEST_CALL} bytes.")));
        }
        // PostgreSQL cannot store a NUL, and the hash must be that of what is stored.
        let (text, call) = (without_its_middle(masked(text.replace('\0', "\u{fffd}"))), call.map(masked));
        let number = n.to_string();
        let named = [number.as_str(), kind.key(), call.as_deref().unwrap_or(""), state.map_or("", Keyed::key), ""];
        let hash = hex::encode(Sha256::new().chain_update(named.join("\n")).chain_update(&text).finalize());
        Ok(Self { n, kind, call, state, text, hash })
    }

    pub fn bytes(&self) -> i64 {
        self.text.len() as i64
    }

    /// What a list of runs shows of it. A message comes in pieces, of which none need make sense alone.
    pub fn activity(&self) -> Option<String> {
        let mut lines = self.text.lines().map(str::trim).filter(|line| !line.is_empty());
        let line = match self.kind {
            StepKind::Tool => lines.next(),
            StepKind::Output => lines.next_back(),
            StepKind::Message | StepKind::Thought | StepKind::Plan => None,
        };
        Some(line?.chars().filter(|character| !disturbs_a_line(*character)).take(LONGEST_ACTIVITY).collect())
    }
}

fn without_its_middle(text: String) -> String {
    if text.len() <= limits::STEP_BYTES {
        return text;
    }
    let half = (limits::STEP_BYTES - GAP_BYTES) / 2;
    let (head_end, tail_start) = (text.floor_char_boundary(half), text.ceil_char_boundary(text.len() - half));
    format!("{}\n[{} bytes left out]\n{}", &text[..head_end], tail_start - head_end, &text[tail_start..])
}

impl FromRow for RunStep {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            n: row.get("n")?,
            kind: row.get("kind")?,
            text: row.get("text")?,
            call: row.get("call")?,
            state: row.get("state")?,
            at: row.get("at")?,
        })
    }
}
