//! The workspace, who is in it, and what they may do.

use super::super::lines::Key::Id;
use super::super::lines::Parent::{Project, Workspace};
use super::super::lines::Shape::{Flag, List, Long, Number, Text, Time};
use super::super::lines::{Field, Kind};

#[rustfmt::skip]
pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "workspace",
        parent: Workspace,
        source: "FROM workspaces w WHERE w.id = $1",
        order: &[Id("w.id")],
        fields: &[
            Field("id", "w.id", Text), Field("slug", "w.slug", Text), Field("name", "w.name", Text),
            Field("timezone", "w.timezone", Text), Field("restrict_publishing", "w.restrict_publishing", Flag),
            Field("agent_creation", "w.agent_creation", Text), Field("agents_paused", "w.agents_paused", Flag),
            Field("forbid_inbox_webhooks", "w.forbid_inbox_webhooks", Flag),
            Field("require_sso", "w.require_sso", Flag),
            Field("require_second_factor", "w.require_second_factor", Flag),
            Field("fresh_sign_in_days", "w.fresh_sign_in_days", Number),
            Field("audit_retention_days", "(SELECT r.days FROM audit_retentions r WHERE r.workspace_id = w.id)", Number),
            Field("created_at", "w.created_at", Time),
        ],
    },
    Kind {
        name: "members",
        parent: Workspace,
        source: "FROM members m WHERE m.workspace_id = $1",
        order: &[Id("m.id")],
        fields: &[
            Field("id", "m.id", Text), Field("kind", "m.kind", Text), Field("display_name", "m.display_name", Text),
            Field("email", "m.email", Text), Field("role", "m.role", Text), Field("status", "m.status", Text),
            Field("sponsor_id", "m.sponsor_id", Text), Field("invited_by", "m.invited_by", Text),
            Field("joined_at", "m.joined_at", Time), Field("expires_at", "m.expires_at", Time),
        ],
    },
    Kind {
        name: "agents",
        parent: Workspace,
        source: "FROM members m JOIN agents a ON a.member_id = m.id WHERE m.workspace_id = $1",
        order: &[Id("m.id")],
        fields: &[
            Field("member_id", "a.member_id", Text), Field("project_id", "a.project_id", Text),
            Field("takes", "a.takes", Text), Field("takes_label", "a.takes_label", Text),
            Field("max_run_seconds", "a.max_run_seconds", Number), Field("description", "a.description", Long),
            Field("instructions", "a.instructions", Long),
        ],
    },
    Kind {
        name: "agent_deputies",
        parent: Workspace,
        source: "FROM members m JOIN agent_deputies d ON d.agent_id = m.id AND d.named_by = m.sponsor_id
            WHERE m.workspace_id = $1",
        order: &[Id("m.id"), Id("d.member_id")],
        fields: &[
            Field("agent_id", "d.agent_id", Text), Field("member_id", "d.member_id", Text),
        ],
    },
    Kind {
        name: "roles",
        parent: Workspace,
        source: "FROM roles r WHERE r.workspace_id = $1",
        order: &[Id("r.key")],
        fields: &[
            Field("key", "r.key", Text), Field("name", "r.name", Text), Field("description", "r.description", Text),
            Field("permissions", "r.permissions", List(' ')),
        ],
    },
    Kind {
        name: "teams",
        parent: Workspace,
        source: "FROM teams t WHERE t.workspace_id = $1",
        order: &[Id("t.id")],
        fields: &[
            Field("id", "t.id", Text), Field("name", "t.name", Text), Field("lead_id", "t.lead_id", Text),
        ],
    },
    Kind {
        name: "team_members",
        parent: Workspace,
        source: "FROM teams t JOIN team_members m ON m.team_id = t.id WHERE t.workspace_id = $1",
        order: &[Id("t.id"), Id("m.member_id")],
        fields: &[
            Field("team_id", "m.team_id", Text), Field("member_id", "m.member_id", Text),
            Field("expires_at", "m.expires_at", Time),
        ],
    },
    Kind {
        name: "project_roles",
        parent: Project,
        source: "FROM project_roles r WHERE r.project_id = $1",
        order: &[Id("r.member_id")],
        fields: &[
            Field("project_id", "r.project_id", Text), Field("member_id", "r.member_id", Text),
            Field("role", "r.role", Text), Field("expires_at", "r.expires_at", Time),
        ],
    },
    Kind {
        name: "team_roles",
        parent: Project,
        source: "FROM team_roles r WHERE r.project_id = $1",
        order: &[Id("r.team_id")],
        fields: &[
            Field("project_id", "r.project_id", Text), Field("team_id", "r.team_id", Text),
            Field("role", "r.role", Text),
        ],
    },
    Kind {
        name: "invitations",
        parent: Workspace,
        source: "FROM invitations i WHERE i.workspace_id = $1 AND i.state = 'open'",
        order: &[Id("i.id")],
        fields: &[
            Field("email", "i.email", Text), Field("role", "i.role", Text), Field("project_id", "i.project_id", Text),
            Field("sender_id", "i.sender_id", Text), Field("sent_at", "i.sent_at", Time),
            Field("expires_at", "i.expires_at", Time),
        ],
    },
    Kind {
        name: "admission_rules",
        parent: Workspace,
        source: "FROM admission_rules r WHERE r.workspace_id = $1",
        order: &[Id("r.id")],
        fields: &[
            Field("id", "r.id", Text), Field("name", "r.name", Text), Field("role", "r.role", Text),
            Field("team_id", "r.team_id", Text), Field("granter_id", "r.granter_id", Text),
            Field("is_ended", "r.is_ended", Flag),
        ],
    },
    Kind {
        name: "access_requests",
        parent: Workspace,
        source: "FROM access_requests r WHERE r.workspace_id = $1",
        order: &[Id("r.id")],
        fields: &[
            Field("id", "r.id", Text), Field("project_id", "r.project_id", Text),
            Field("member_id", "r.member_id", Text), Field("role", "r.role", Text), Field("hours", "r.hours", Number),
            Field("reason", "r.reason", Text), Field("status", "r.status", Text), Field("answer", "r.answer", Text),
            Field("answered_by", "r.answered_by", Text), Field("created_at", "r.created_at", Time),
            Field("ended_at", "r.ended_at", Time),
        ],
    },
];
