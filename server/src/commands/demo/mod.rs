//! `muster demo`: a throwaway workspace, filled through the same operations as a real one. Its people are invented.

mod access;
mod agents;
mod alerts;
mod approvals;
mod connection;
mod files;
mod import;
mod people;
mod pull_requests;
mod queue;
mod script;
mod spend;
mod sprint;
mod sub_tasks;
mod teams;
mod views;
mod webhooks;
mod work;
mod worker;

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use muster_core::{Clock, Config, DatabaseLocation, Muster, random_secret};
use muster_model::accounts::SignupMode;
use muster_model::time::DAY;

use super::address::Address;
use super::serve;
use super::signals::stop_signal;
use crate::Hosting;
use crate::client::Client;

/// How long ago the demo's story begins, so that its times look lived in. Its people's sign-ins must last that long.
const HISTORY: Duration = DAY.saturating_mul(26);

/// Creates the demo's history in order, moving the clock from its first day to the present.
struct Story {
    muster: Muster,
    clock: Clock,
    time_left: Duration,
    sprint: sprint::Sprint,
}

impl Story {
    fn pass(&mut self, time: Duration) {
        let time = time.min(self.time_left);
        self.time_left -= time;
        self.clock.advance(time);
    }

    /// Like [`Self::pass`], while work on the sprint goes on.
    async fn work_for(&mut self, time: Duration, cast: &people::Cast) -> Result<()> {
        self.pass(time);
        self.sprint.catch_up(&self.muster, cast).await
    }
}

pub(super) async fn run(mut address: Address) -> Result<()> {
    ensure!(
        address.listen.ip().is_loopback(),
        "the demo's password is public, so MUSTER_LISTEN (--listen) must be a loopback address such as 127.0.0.1:3000"
    );
    let listener = address.bind().await?;
    let folder =
        tempfile::Builder::new().prefix("muster-demo-").tempdir().context("the demo needs a folder; check TMPDIR")?;
    let clock = Clock::default();
    clock.rewind(HISTORY);
    let muster = Muster::open(Config {
        database: DatabaseLocation::Sqlite(folder.path().join("muster.db")),
        files: muster_core::FileLocation::Folder(folder.path().join("files")),
        secret_key: random_secret().expose().into(),
        public_url: address.public_url()?,
        signup: SignupMode::Invite,
        clock: clock.clone(),
        mailer: None,
        provider: None,
        outbound_allow: webhooks::RECEIVER.parse().map_err(anyhow::Error::msg)?,
    })
    .await?;

    let mut story = Story { muster: muster.clone(), clock, time_left: HISTORY, sprint: Default::default() };
    let cast = people::gather(&mut story).await?;
    work::fill(&mut story, &cast).await?;
    views::fill(&story, &cast).await?;
    teams::organise(&story, &cast).await?;
    let proofreaders = access::lend_a_hand(&story, &cast).await?;
    let tokens = agents::create(&story, &cast).await?;
    sprint::plan(&mut story, &cast).await?;
    queue::run_in(&mut story, &cast, &tokens.script).await?;
    spend::run_errands(&mut story, &cast, &tokens.assistant).await?;
    files::attach(&story, &cast, &tokens.assistant).await?;
    access::take_it_back(&story, &cast, &proofreaders).await?;
    people::invite_more(&mut story, &cast).await?;
    while !story.time_left.is_zero() {
        story.work_for(DAY, &cast).await?;
    }
    spend::set_budgets(&story, &cast, &tokens).await?;
    access::raise_and_ask(&story, &cast).await?;
    webhooks::reach_out(&story, &cast).await?;
    approvals::ask_to_delete(&story, &cast, &tokens.assistant).await?;
    pull_requests::link(&story, &cast).await?;
    sub_tasks::split_and_move(&story, &cast).await?;
    connection::let_a_host_in(&story, &cast).await?;
    agents::give_work(&story, &cast, &tokens.script_id).await?;
    import::bring_the_backlog(&story, &cast).await?;
    alerts::raise_one(&story, &cast).await?;

    let stop = stop_signal()?;
    println!("Muster's demo is at {}. Nothing is kept when it stops.\n", muster.link(""));
    println!("Sign in with the password {} as:\n", people::PASSWORD);
    for (role, email) in people::sign_ins() {
        println!("  {role:<8} {email}");
    }
    println!("\nVisitors see {}", muster.link(&format!("/p/{}/{}", people::WORKSPACE, work::MAPS)));
    println!(
        "\nTo act as Ada's assistant:\n\n  curl -H 'Authorization: Bearer {}' {}",
        tokens.assistant.expose(),
        muster.link("/api/v1/me")
    );
    tokio::spawn(worker::run(Client::new(format!("http://{}", address.listen).parse()?, tokens.script)?));
    serve::until_stopped(listener, muster, Hosting::default(), stop).await;
    Ok(())
}
