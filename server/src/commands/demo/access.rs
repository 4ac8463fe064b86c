//! Access over time in the demo: a place that was taken away, a role that ends, and a request that waits.

use anyhow::Result;
use muster_model::access_requests::NewAccessRequest;
use muster_model::projects::NewProjectMember;
use muster_model::teams::TeamInput;
use muster_model::time::DAY;

use super::Story;
use super::people::{Cast, WORKSPACE};
use super::work::{APP, HIRING, MAPS};

/// Makes Emil an editor of the private project through a team, and returns the team's id.
pub async fn lend_a_hand(story: &Story, cast: &Cast) -> Result<String> {
    let (muster, bruno, emil) = (&story.muster, &cast.get("Bruno")?.caller, &cast.get("Emil")?.member_id);
    let team = TeamInput { name: Some("Proofreaders".into()), ..Default::default() };
    let team = muster.create_team(bruno, WORKSPACE, team).await?.id.to_string();
    let seat = NewProjectMember { team_id: Some(team.clone()), role: "editor".into(), ..Default::default() };
    muster.add_project_member(bruno, HIRING, seat).await?;
    muster.add_to_team(bruno, WORKSPACE, &team, emil).await?;
    Ok(team)
}

/// From then on only the project's history shows him.
pub async fn take_it_back(story: &Story, cast: &Cast, team: &str) -> Result<()> {
    Ok(story.muster.remove_from_team(&cast.get("Ada")?.caller, WORKSPACE, team, &cast.get("Emil")?.member_id).await?)
}

pub async fn raise_and_ask(story: &Story, cast: &Cast) -> Result<()> {
    let muster = &story.muster;
    let for_a_week = NewProjectMember {
        member_id: Some(cast.get("Farah")?.member_id.clone()),
        team_id: None,
        role: "maintainer".into(),
        expires_at: Some(muster.now() + 7 * DAY),
    };
    muster.add_project_member(&cast.get("Ada")?.caller, APP, for_a_week).await?;
    let wish = NewAccessRequest {
        role: "contributor".into(),
        reason: Some("I walked the lake paths last week, and would like to add the closures.".into()),
        hours: Some(48),
    };
    muster.request_access(&cast.get("Emil")?.caller, MAPS, wish).await?;
    Ok(())
}
