//! The pages of a workspace, as the sidebar, the top bar and the palette name them.

use muster_model::{Permission, Permissions};

use crate::ui::Symbol;

#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// Within the workspace.
    pub path: &'static str,
    pub name: &'static str,
    pub symbol: Symbol,
    /// Its link is shown to holders of any of these, or if there is none, to all.
    needs: &'static [Permission],
}

const fn place(path: &'static str, name: &'static str, symbol: Symbol, needs: &'static [Permission]) -> Place {
    Place { path, name, symbol, needs }
}

pub(crate) const INBOX: Place = place("/inbox", "Inbox", Symbol::INBOX, &[]);
pub(crate) const MY_WORK: Place = place("", "My work", Symbol::HOME, &[]);
pub(crate) const AGENTS: Place = place("/agents", "Agents", Symbol::AGENT, &[]);
pub(crate) const PROJECTS: Place = place("/projects", "Projects", Symbol::BOARD, &[]);
pub(crate) const ALL_TASKS: Place = place("/tasks", "All tasks", Symbol::ROWS, &[]);
/// It is offered only once there is a view.
pub(crate) const VIEWS: Place = place("/views", "Views", Symbol::LAYERS, &[]);
pub(crate) const MEMBERS: Place = place("/members", "Members", Symbol::PEOPLE, crate::members::KEYS_OF_THE_PAGE);
pub(crate) const REVIEW: Place = place("/members/review", "Access review", Symbol::SHIELD, &[Permission::MemberManage]);
pub(crate) const SETTINGS: Place = place("/settings", "Settings", Symbol::SETTINGS, &[]);
/// These stand under Settings.
pub(crate) const ADMINISTRATION: [Place; 8] = [
    place("/teams", "Teams", Symbol::TEAM, &[Permission::MemberRead, Permission::TeamManage]),
    place("/roles", "Roles", Symbol::SHIELD, &[Permission::MemberRead, Permission::RoleManage]),
    place(
        "/sign-in",
        "Sign-in",
        Symbol::LOCK,
        &[Permission::WorkspaceUpdate, Permission::MemberInvite, Permission::TeamManage],
    ),
    place("/approvals", "Approvals", Symbol::CHECK, &[]),
    place("/budgets", "Budgets", Symbol::GAUGE, &[]),
    place("/spend", "Spend", Symbol::CHART, &[]),
    place("/webhooks", "Webhooks", Symbol::SEND, &[Permission::WebhookManage]),
    place("/audit", "Audit log", Symbol::LOG, &[Permission::AuditRead]),
];

impl Place {
    pub fn is_for(self, held: Permissions) -> bool {
        self.needs.is_empty() || self.needs.iter().any(|key| held.contains(*key))
    }

    fn holds(self, path: &str) -> bool {
        if self.path.is_empty() {
            path.trim_end_matches('/').is_empty()
        } else {
            crate::address::is_inside(path, self.path)
        }
    }
}

/// The names that lead to a path within the workspace. Empty inside a project.
pub(super) fn trail_to(path: &str) -> Vec<&'static str> {
    let under_settings =
        ADMINISTRATION.iter().find(|place| place.holds(path)).map(|place| vec![SETTINGS.name, place.name]);
    let top = [INBOX, MY_WORK, AGENTS, ALL_TASKS, VIEWS, PROJECTS, MEMBERS, REVIEW, SETTINGS]
        .into_iter()
        .filter(|place| place.holds(path));
    under_settings.unwrap_or_else(|| top.map(|place| place.name).collect())
}
