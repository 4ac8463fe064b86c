//! Everyone who can read a project, and where their access comes from.

use muster_model::ids::MemberId;
use muster_model::members::{MemberKind, MemberStatus};
use muster_model::policy::{Facts, Standing};
use muster_model::projects::{Project, ProjectMember, ProjectMemberFilter};
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Page, Paging, Permission, Result, Timestamp};

use super::ProjectSeat;
use crate::access::{Place, Read};
use crate::input::{Form, given};
use crate::paging::Window;
use crate::{Caller, Muster, projects, roles};

impl Muster {
    /// Ordered by name.
    pub async fn project_members(
        &self,
        caller: &Caller,
        project: &str,
        filter: &ProjectMemberFilter,
        paging: &Paging,
    ) -> Result<Page<ProjectMember>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let (project, now, wants_removed) = (actor.project()?, self.now(), filter.removed == Some(true));
        if wants_removed {
            actor.require(Permission::ProjectMembers)?;
        }
        let mut form = Form::default();
        let pattern = form.search("q", given(&filter.q));
        form.finish()?;
        let window = Window::<(String, MemberId)>::new(paging)?;
        let key = |seat: &ProjectSeat| (seat.record.folded_name.clone(), seat.id().clone());
        let is_wanted = |seat: &ProjectSeat| match filter.assignable {
            _ if wants_removed => seat.facts.member.direct_role == Some(ProjectRole::None),
            Some(true) => seat.can_read(),
            _ => seat.facts.clone().unsuspended().allows(Permission::ProjectRead),
        };

        // SQL narrows the candidates and the policy has the last word, so one batch may not fill the page.
        let (mut seats, mut after) = (Vec::new(), window.after.clone());
        loop {
            let mut query = ProjectSeat::select(&project)
                .then("AND m.status <> 'inactive'")
                .with_some(r"AND m.folded_name LIKE ? ESCAPE '\'", pattern.as_ref());
            query = match wants_removed {
                true => query.then("AND own.role = 'none'"),
                false => query
                    .with_list("AND (own.role <> 'none' OR m.role IN", roles_that_may_reach(&project, now))
                    .then(")"),
            };
            if let Some((name, id)) = &after {
                query = query.with("AND (m.folded_name, m.id) > (?,", name).with("?)", id);
            }
            let query = query.with("ORDER BY m.folded_name, m.id LIMIT ?", window.rows());
            let batch = ProjectSeat::load(&mut db, query, &project, now).await?;
            let is_last = (batch.len() as i64) < window.rows();
            after = batch.last().map(key);
            seats.extend(batch.into_iter().filter(is_wanted));
            if is_last || seats.len() as i64 >= window.rows() {
                return Ok(window.page(seats, key).map(|seat| seat.shown_to(&actor)));
            }
        }
    }
}

/// The workspace roles whose holders can read the project without a role in it, given a sponsor who can.
fn roles_that_may_reach(project: &Project, now: Timestamp) -> Vec<String> {
    let active = |kind, role| Standing::new(kind, MemberStatus::Active, role);
    let reaches = |role: &muster_model::roles::Role| {
        let sponsor = Some(active(MemberKind::Human, SystemRole::Owner.into()));
        let facts = Facts { sponsor, ..Facts::of(active(MemberKind::Agent, role.clone()), now) };
        projects::with_roles(&facts, project, None, None).allows(Permission::ProjectRead)
    };
    roles::all().filter(reaches).map(|role| role.key).collect()
}
