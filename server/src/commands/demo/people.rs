//! The demo's workspace and its members.

use std::collections::HashMap;
use std::net::Ipv4Addr;

use anyhow::{Context, Result};
use muster_core::{Caller, Credential};
use muster_model::accounts::Setup;
use muster_model::comments::CommentInput;
use muster_model::invitations::{InvitedTo, NewInvitation, Newcomer};
use muster_model::members::MemberChange;
use muster_model::sign_in::Confirmation;
use muster_model::time::{DAY, HOUR};

use super::Story;

pub const PASSWORD: &str = "muster-demo-password";
pub const WORKSPACE: &str = "larkspur-labs";

/// Each person's name and role. The first founds the workspace, and the first of each role is offered as a sign-in.
const PEOPLE: [(&str, &str); 11] = [
    ("Ada Okafor", "owner"),
    ("Bruno Sample", "admin"),
    ("Chiara Esempio", "member"),
    ("Dev Udaharan", "member"),
    ("Emil Mustermann", "viewer"),
    ("Farah Namuna", "member"),
    ("Gus Placeholder", "guest"),
    ("Hana Mihon", "viewer"),
    ("Inês Exemplo", "member"),
    ("Jon Dæmi", "member"),
    ("Kofi Specimen", "member"),
];

/// The signed-in people, by first name.
pub struct Cast(HashMap<&'static str, Person>);

pub struct Person {
    pub caller: Caller,
    pub member_id: String,
}

impl Cast {
    pub fn get(&self, first_name: &str) -> Result<&Person> {
        self.0.get(first_name).with_context(|| format!("the demo has nobody called {first_name}"))
    }

    async fn add(&mut self, story: &Story, name: &'static str, newly_signed_in: Caller) -> Result<()> {
        let credential = newly_signed_in.changed_credential().context("joining signs one in")?;
        let caller = Caller::new(credential, newly_signed_in.address, None);
        let member_id = story.muster.member(&caller, WORKSPACE, "me").await?.id.to_string();
        self.0.insert(first_name(name), Person { caller, member_id });
        Ok(())
    }
}

pub fn sign_ins() -> impl Iterator<Item = (&'static str, String)> {
    let first_with = |role| PEOPLE.iter().find(|(_, held)| *held == role).map(|(name, _)| (role, email(name)));
    ["owner", "admin", "member", "viewer", "guest"]
        .into_iter()
        .filter_map(first_with)
        .chain([("operator", email("Hana Mihon"))])
}

pub async fn gather(story: &mut Story) -> Result<Cast> {
    let mut cast = Cast(HashMap::new());
    let [(founder, _), others @ ..] = PEOPLE;
    let link = story.muster.issue_setup_link().await?;
    let setup = Setup {
        token: link.expose().rsplit('/').next().unwrap_or_default().into(),
        workspace_name: "Larkspur Labs".into(),
        email: email(founder),
        display_name: founder.into(),
        password: PASSWORD.into(),
    };
    let visitor = visitor_at(10);
    story.muster.set_up(&visitor, setup).await?;
    cast.add(story, founder, visitor).await?;

    for ((name, role), host) in others.into_iter().zip(11..) {
        let sender = cast.get("Bruno").or_else(|_| cast.get("Ada"))?;
        let invitation = NewInvitation { email: Some(email(name)), role: Some(role.into()), ..Default::default() };
        let token = story
            .muster
            .invite(&sender.caller, &InvitedTo::Workspace(WORKSPACE.into()), invitation)
            .await?
            .token
            .unwrap_or_default();
        story.pass(3 * HOUR);
        let newcomer = Newcomer { token, display_name: name.into(), password: PASSWORD.into(), email: None };
        let visitor = visitor_at(host);
        story.muster.accept_as_newcomer(&visitor, newcomer).await?;
        cast.add(story, name, visitor).await?;
        story.pass(DAY / 2);
    }

    let (muster, admin) = (&story.muster, &cast.get("Bruno")?.caller);
    let promotion = MemberChange { role: Some("member".into()), ..Default::default() };
    muster.update_member(admin, WORKSPACE, &cast.get("Hana")?.member_id, promotion).await?;
    let suspension = MemberChange { status: Some("suspended".into()), ..Default::default() };
    muster.update_member(admin, WORKSPACE, &cast.get("Jon")?.member_id, suspension).await?;
    muster.remove_member(&cast.get("Kofi")?.caller, WORKSPACE, "me").await?;
    Ok(cast)
}

/// Someone joins, comments on the task, and deletes their account.
pub async fn comment_and_vanish(story: &Story, cast: &Cast, task: &str) -> Result<()> {
    let (muster, name, visitor) = (&story.muster, "Oda Beispiel", visitor_at(40));
    let invitation = NewInvitation { email: Some(email(name)), role: Some("member".into()), ..Default::default() };
    let invitation =
        muster.invite(&cast.get("Bruno")?.caller, &InvitedTo::Workspace(WORKSPACE.into()), invitation).await?;
    let token = invitation.token.unwrap_or_default();
    let newcomer = Newcomer { token, display_name: name.into(), password: PASSWORD.into(), email: None };
    muster.accept_as_newcomer(&visitor, newcomer).await?;
    let oda = Caller::new(visitor.changed_credential().context("joining signs one in")?, visitor.address, None);
    let comment = CommentInput { body: "Yes, unless the detour is over a kilometre.".into(), version: None };
    muster.add_comment(&oda, task, comment).await?;
    Ok(muster.delete_account(&oda, Confirmation { password: Some(PASSWORD.into()) }).await?)
}

/// Leaves one invitation expired and two pending.
pub async fn invite_more(story: &mut Story, cast: &Cast) -> Result<()> {
    let teams = story.muster.team_names(&cast.get("Ada")?.caller, WORKSPACE).await?;
    let mobile: Vec<_> = teams.iter().filter(|(_, name)| name == "Mobile").map(|(id, _)| id.to_string()).collect();
    for (email, role, days) in
        [("lena@example.com", "viewer", 1), ("milo@example.com", "member", 30), ("nour@example.com", "admin", 30)]
    {
        let invitation = NewInvitation {
            email: Some(email.into()),
            role: Some(role.into()),
            ttl_days: Some(days),
            team_ids: (role == "member").then(|| mobile.clone()),
            ..Default::default()
        };
        story.muster.invite(&cast.get("Ada")?.caller, &InvitedTo::Workspace(WORKSPACE.into()), invitation).await?;
        story.pass(DAY / 2);
    }
    Ok(())
}

fn first_name(name: &str) -> &str {
    name.split(' ').next().unwrap_or(name)
}

fn email(name: &str) -> String {
    format!("{}@example.com", first_name(name).to_lowercase().replace('ê', "e"))
}

/// The demo's IP addresses come from the range that is reserved for documentation.
fn visitor_at(host: u8) -> Caller {
    Caller::new(Credential::None, Some(Ipv4Addr::new(192, 0, 2, host).into()), None)
}
