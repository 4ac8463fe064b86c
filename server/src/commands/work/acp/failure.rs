//! The ways in which an agent fails its run, and what the task is told about each.

use std::fmt::Display;
use std::process::ExitStatus;
use std::time::Duration;

use super::super::output::{Output, fenced};
use super::protocol::{LOGIN_REQUIRED, RpcError, VERSION};
use super::text::clipped;
use super::wire::LONGEST_LINE;

const LONGEST_QUOTE: usize = 2000;

pub(super) enum Failure {
    /// Without a status, it closed its output and went on running.
    Ended(Option<ExitStatus>),
    Silent(Duration),
    Rubbish(String),
    HugeLine,
    OtherVersion(u64),
    OddAnswer {
        method: &'static str,
        fault: String,
    },
    Refused {
        method: &'static str,
        error: RpcError,
    },
    NoSuchMode {
        wanted: String,
        offered: Vec<String>,
    },
    GaveUp {
        stop_reason: String,
        said: Option<String>,
    },
    /// The server did not take a request for permission.
    Unasked,
}

impl Failure {
    pub fn odd_answer(method: &'static str, fault: impl Display) -> Self {
        Self::OddAnswer { method, fault: fault.to_string() }
    }

    pub fn needs_login(&self) -> bool {
        matches!(self, Self::Refused { error, .. } if error.code == LOGIN_REQUIRED)
    }

    /// Claude Code has no code for this, only an internal error in these words.
    pub fn is_at_its_cap(&self) -> bool {
        matches!(self, Self::Refused { error, .. } if error.message.to_lowercase().contains("maximum budget"))
    }

    /// Whether a retry in the same session would be likely to end in the same way.
    pub fn spoils_the_session(&self) -> bool {
        matches!(self, Self::GaveUp { stop_reason, .. } if ["refusal", "max_tokens"].contains(&stop_reason.as_str()))
    }

    /// Markdown. `log` is the end of the agent's standard error.
    pub fn explain(&self, log: &str) -> String {
        let evidence = self.evidence().map(|text| format!("\n\n{}", quoted(&clipped(&text, LONGEST_QUOTE))));
        let log = (!log.trim().is_empty()).then(|| format!("\n\nThe end of its log:\n\n{}", quoted(log)));
        [Some(self.cause()), evidence, log].into_iter().flatten().collect()
    }

    fn cause(&self) -> String {
        match self {
            Self::Ended(Some(status)) => format!("The agent ended before it had finished, with {status}."),
            Self::Ended(None) => "The agent closed its output before it had finished.".into(),
            Self::Silent(limit) => format!(
                "The agent said nothing for {} s, and was taken to hang. `--silence-limit` sets that time.",
                limit.as_secs()
            ),
            Self::Rubbish(_) => "The agent printed something that is not the Agent Client Protocol.".into(),
            Self::HugeLine => format!("The agent printed a line of more than {} MiB.", LONGEST_LINE >> 20),
            Self::OtherVersion(version) => {
                format!(
                    "The agent speaks version {version} of the Agent Client Protocol, and Muster version {VERSION}."
                )
            }
            Self::OddAnswer { method, .. } => format!("The agent's answer to `{method}` does not follow the protocol."),
            Self::Refused { .. } if self.needs_login() => {
                "The agent needs a login. Sign in to it on the worker's machine, or give the worker its API key.".into()
            }
            Self::Refused { method, error } => format!("The agent answered `{method}` with error {}.", error.code),
            Self::NoSuchMode { .. } => "The agent does not have the mode that `--mode` names.".into(),
            Self::GaveUp { stop_reason, .. } => match stop_reason.as_str() {
                "refusal" => "The agent refused to go on.",
                "max_tokens" => "The agent reached its limit of tokens.",
                "max_turn_requests" => "The agent reached its limit of requests to the model.",
                "cancelled" => "The agent cancelled its own turn.",
                _ => "The agent ended its turn for a reason that the protocol does not have.",
            }
            .into(),
            Self::Unasked => "The agent asked for permission, and the server did not take the question.".into(),
        }
    }

    fn evidence(&self) -> Option<String> {
        match self {
            Self::Rubbish(text) | Self::OddAnswer { fault: text, .. } => Some(text.clone()),
            Self::Refused { error: RpcError { message, data: Some(data), .. }, .. } => {
                Some(format!("{message}\n{data}"))
            }
            Self::Refused { error, .. } => Some(error.message.clone()),
            Self::NoSuchMode { wanted, offered } if offered.is_empty() => {
                Some(format!("Wanted: {wanted}\nIt has none."))
            }
            Self::NoSuchMode { wanted, offered } => Some(format!("Wanted: {wanted}\nIt has: {}", offered.join(", "))),
            Self::GaveUp { said, .. } => said.clone(),
            Self::Ended(_) | Self::Silent(_) | Self::HugeLine | Self::OtherVersion(_) | Self::Unasked => None,
        }
    }
}

/// As a terminal would show it, in a code block.
fn quoted(text: &str) -> String {
    let mut output = Output::default();
    output.push(text.as_bytes());
    fenced(&output.into_text())
}
