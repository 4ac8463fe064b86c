//! The command line. Each setting is a flag and a variable, and a command takes only those that it uses.

mod address;
mod ask;
mod backup;
mod bucket;
mod data_dir;
mod demo;
mod import;
mod invite;
mod logging;
mod mail;
mod maintenance;
mod mcp;
mod members;
mod oidc;
mod printing;
mod remote;
mod serve;
mod signals;
mod storage;
mod tasks;
mod work;

use std::path::PathBuf;
use std::process::ExitCode;

use address::Address;
use clap::{CommandFactory, Parser, Subcommand};
use storage::Storage;

const GETTING_STARTED: &str = "\
Getting started:
  1. Run `muster serve`, and open the set-up link that it prints. Or look around first with `muster demo`.
  2. Create a project, invite people on the Members page, and add an agent on the Agents page.
  3. Set MUSTER_TOKEN to the agent's token, and MUSTER_URL unless the server is at http://127.0.0.1:3000.
  4. Run `muster work -- YOUR-COMMAND`, or have an MCP host start `muster mcp`.

`muster COMMAND --help` lists a command's settings. A server describes its API at /api/v1/docs.";

/// A self-hosted workspace where people and AI agents share projects and tasks
#[derive(Parser)]
#[command(name = "muster", version, after_help = GETTING_STARTED)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    logging: logging::Logging,
}

#[derive(Subcommand)]
enum Command {
    /// Serve Muster. The first start prints a set-up link, which creates the first account
    Serve(Box<serve::Serve>),
    /// Serve a throwaway, well-filled workspace on this machine, and print its sign-ins
    Demo(Address),
    /// Print a set-up link, which creates an account and a workspace
    Bootstrap {
        #[command(flatten)]
        address: Address,
        #[command(flatten)]
        storage: Storage,
    },
    /// Print a reset link, which sets a new password for an account
    ResetPassword {
        /// The account's address
        email: String,
        /// Also remove its authenticator, passkeys and recovery codes, at once
        #[arg(long)]
        second_factor: bool,
        #[command(flatten)]
        address: Address,
        #[command(flatten)]
        storage: Storage,
    },
    /// Print the link that confirms the new address which an account has asked for
    ConfirmAddress {
        /// The account's present address
        email: String,
        #[command(flatten)]
        address: Address,
        #[command(flatten)]
        storage: Storage,
    },
    /// Lift a workspace's demands for single sign-on and a second factor, when its owners are locked out
    LiftDemands {
        /// The workspace's slug or id
        workspace: String,
        #[command(flatten)]
        address: Address,
        #[command(flatten)]
        storage: Storage,
    },
    /// Check the audit log for tampering
    #[command(subcommand)]
    Audit(AuditCommand),
    /// Write everything, with the key, into one file, while the server runs
    Backup {
        /// The file to write. Only an earlier backup is replaced
        file: PathBuf,
        #[command(flatten)]
        storage: Storage,
    },
    /// Unpack a backup into an empty data folder or database
    Restore {
        /// A file that `muster backup` wrote
        file: PathBuf,
        #[command(flatten)]
        storage: Storage,
    },
    /// Copy everything into an empty PostgreSQL database. Stop the server first
    CopyDatabase {
        /// The empty database to copy to, as postgres://…
        #[arg(env = "MUSTER_TARGET_DATABASE_URL", hide_env_values = true, value_name = "URL")]
        target: Option<String>,
        /// The same, as a flag
        #[arg(long, value_name = "URL")]
        to: Option<String>,
        #[command(flatten)]
        storage: Storage,
    },
    /// Check the settings for mail
    #[command(subcommand)]
    Mail(MailCommand),
    /// Check the settings for single sign-on
    #[command(subcommand)]
    Oidc(OidcCommand),
    /// As a person: bring tasks into a project from a file
    Import(import::Arguments),
    /// As an agent: serve MCP on standard input and output
    Mcp(remote::Remote),
    /// As an agent: claim tasks and run a command on each
    Work(work::Work),
    /// Inside a run: ask a person, wait, and print the answer
    Ask(ask::Ask),
    /// As an agent: list the workspace's members
    Members(members::Members),
    /// As an agent: invite people
    Invite(invite::Invite),
    /// As an agent: list, create and act on tasks
    Tasks(tasks::Tasks),
    /// Print completions for a shell
    Completions {
        /// In Bash, load them with: source <(muster completions bash)
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
enum AuditCommand {
    /// Check every workspace's chain, and fail on the first bad entry
    Verify {
        /// A head that an earlier check printed. A chain must still pass through it, which exposes a rollback. May be given several times
        #[arg(long, value_name = "HMAC", value_parser = muster_model::audit::SavedHead::read)]
        head: Vec<String>,
        #[command(flatten)]
        storage: Storage,
    },
}

#[derive(Subcommand)]
enum MailCommand {
    /// Send one mail now, and show the mail server's answer
    Test {
        /// The recipient [default: the sender's own address]
        to: Option<String>,
        #[command(flatten)]
        mail: mail::MailSettings,
        #[command(flatten)]
        address: Address,
    },
}

#[derive(Subcommand)]
enum OidcCommand {
    /// Try the settings against the identity provider, and say what is wrong
    Test {
        #[command(flatten)]
        oidc: oidc::OidcSettings,
        #[command(flatten)]
        address: Address,
    },
}

/// Every command and flag, as the parser knows them.
pub fn definition() -> clap::Command {
    Arguments::command()
}

pub async fn run() -> ExitCode {
    let arguments = Arguments::parse();
    arguments.logging.start();

    let outcome = match arguments.command {
        Command::Serve(settings) => serve::run(*settings).await,
        Command::Demo(address) => demo::run(address).await,
        Command::Bootstrap { address, storage } => maintenance::bootstrap(address, storage).await,
        Command::ResetPassword { email, second_factor, address, storage } => {
            maintenance::reset_password(address, storage, &email, second_factor).await
        }
        Command::ConfirmAddress { email, address, storage } => {
            maintenance::confirm_address(address, storage, &email).await
        }
        Command::LiftDemands { workspace, address, storage } => {
            maintenance::lift_demands(address, storage, &workspace).await
        }
        Command::Audit(AuditCommand::Verify { head, storage }) => maintenance::verify_audit(storage, head).await,
        Command::Mail(MailCommand::Test { to, mail, address }) => mail::test(to, mail, address).await,
        Command::Oidc(OidcCommand::Test { oidc, address }) => oidc::test(oidc, address).await,
        Command::Backup { file, storage } => backup::back_up(storage, &file).await,
        Command::Restore { file, storage } => backup::restore(storage, &file).await,
        Command::CopyDatabase { target, to, storage } => backup::copy(storage, to.or(target)).await,
        Command::Import(arguments) => match import::run(arguments).await {
            Ok(code) => return code,
            Err(error) => Err(error),
        },
        Command::Mcp(remote) => mcp::run(remote).await,
        Command::Work(settings) => work::run(settings).await,
        Command::Ask(arguments) => ask::run(arguments).await,
        Command::Members(arguments) => members::run(arguments).await,
        Command::Invite(arguments) => invite::run(arguments).await,
        Command::Tasks(arguments) => tasks::run(arguments).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut definition(), "muster", &mut script);
            printing::print(&String::from_utf8_lossy(&script))
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("muster: {error:#}");
            ExitCode::FAILURE
        }
    }
}
