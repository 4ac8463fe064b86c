//! `muster ask`: a script that `muster work` runs asks a person, and waits for the answer.

use anyhow::{Context, Result, bail};
use clap::Args;
use muster_model::decisions::{DecisionKind, NewQuestion};
use muster_model::{ErrorCode, Keyed};

use super::printing::print;
use super::remote::Remote;

const ENDED: &str = "the run ended before anyone answered";

#[derive(Args)]
pub(super) struct Ask {
    /// The question. Lines after the first are its detail
    text: String,

    /// An answer to choose. May be given several times. The answer can still be any other text
    #[arg(long = "option", value_name = "ANSWER")]
    options: Vec<String>,

    /// Ask for permission to act on this machine, which only the agent's sponsor and their deputies can give
    #[arg(long)]
    permission: bool,

    /// The run that asks. `muster work` sets the variable
    #[arg(long, env = "MUSTER_RUN_ID", value_name = "ID")]
    run: Option<String>,

    #[command(flatten)]
    remote: Remote,
}

pub(super) async fn run(Ask { text, options, permission, run, remote }: Ask) -> Result<()> {
    let run = run.filter(|run| !run.is_empty());
    let run = run.context("only a run can ask; call this from a command of `muster work`, or name a run with --run")?;
    let kind = if permission { DecisionKind::Permission } else { DecisionKind::Question };
    let question =
        NewQuestion { text, options: (!options.is_empty()).then_some(options), kind: Some(kind.key().to_owned()) };
    match remote.client_of_the_run()?.ask(&run, &question).await {
        Ok(answer) => print(&answer.context(ENDED)?),
        // A run's token stops working when the run ends.
        Err(error) if error.code == ErrorCode::Unauthenticated => bail!("{ENDED}, or its token is wrong. {error}"),
        Err(error) => Err(error.into()),
    }
}
