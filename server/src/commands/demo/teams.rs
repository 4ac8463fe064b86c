//! The demo's teams, its custom role, and its member whose access ends.

use anyhow::Result;
use muster_model::admission::{AdmittedDomainInput, NewGroupMapping};
use muster_model::members::MemberChange;
use muster_model::projects::NewProjectMember;
use muster_model::roles::{RoleInput, SystemRole};
use muster_model::scim::NewScimToken;
use muster_model::teams::TeamInput;
use muster_model::time::DAY;
use muster_model::{Keyed, Permission};

use super::Story;
use super::people::{Cast, WORKSPACE};
use super::work::{APP, HIRING, MAPS};

pub async fn organise(story: &Story, cast: &Cast) -> Result<()> {
    let (muster, ada) = (&story.muster, &cast.get("Ada")?.caller);
    for (name, members, roles) in [
        ("Mobile", &["Dev", "Farah", "Inês"][..], &[(APP, "editor")][..]),
        ("Interview panel", &["Chiara", "Dev"], &[(HIRING, "contributor")]),
        ("Surveyors", &["Chiara", "Gus", "Hana"], &[(MAPS, "contributor")]),
    ] {
        let input = TeamInput {
            name: Some(name.into()),
            lead_id: Some(Some(cast.get(members[0])?.member_id.clone())),
            version: None,
        };
        let team = muster.create_team(ada, WORKSPACE, input).await?.id.to_string();
        for member in members {
            muster.add_to_team(ada, WORKSPACE, &team, &cast.get(member)?.member_id).await?;
        }
        if name == "Mobile" {
            let mapping = NewGroupMapping { group: "mobile-developers".into(), team_id: team.clone() };
            muster.map_group(ada, WORKSPACE, mapping).await?;
        }
        if name == "Surveyors" {
            muster.make_scim_token(ada, WORKSPACE, NewScimToken::default()).await?;
            muster.link_scim_team(ada, WORKSPACE, &team, true).await?;
        }
        for (project, role) in roles {
            let grant = NewProjectMember {
                member_id: None,
                team_id: Some(team.clone()),
                role: (*role).into(),
                expires_at: None,
            };
            muster.add_project_member(ada, project, grant).await?;
        }
    }
    let staff = AdmittedDomainInput { domain: Some("example.com".into()), role: Some("viewer".into()), version: None };
    muster.admit_domain(ada, WORKSPACE, staff).await?;
    let keys = SystemRole::Member
        .permissions()
        .iter()
        .chain([Permission::AuditRead])
        .map(|permission| permission.key().into());
    let auditor = RoleInput {
        key: None,
        name: Some("Auditor".into()),
        description: Some("A member who also reads the audit log.".into()),
        permissions: Some(keys.collect()),
        version: None,
    };
    let role = Some(muster.create_role(ada, WORKSPACE, auditor).await?.id);
    muster
        .update_member(ada, WORKSPACE, &cast.get("Farah")?.member_id, MemberChange { role, ..Default::default() })
        .await?;
    let ending = MemberChange { expires_at: Some(Some(muster.now() + 40 * DAY)), ..Default::default() };
    muster.update_member(ada, WORKSPACE, &cast.get("Inês")?.member_id, ending).await?;
    Ok(())
}
