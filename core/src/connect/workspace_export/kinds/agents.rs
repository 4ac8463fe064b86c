//! What agents did, what bounds them, and what gives them work.

use super::super::lines::Key::{Count, Id};
use super::super::lines::Parent::{Project, Workspace};
use super::super::lines::Shape::{Json, Long, Number, Text, Time};
use super::super::lines::{Field, Kind};

#[rustfmt::skip]
pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "runs",
        parent: Project,
        source: "FROM tasks t JOIN runs r ON r.task_id = t.id WHERE t.project_id = $1",
        order: &[Count("t.number"), Id("r.id")],
        fields: &[
            Field("id", "r.id", Text), Field("task_id", "r.task_id", Text), Field("agent_id", "r.agent_id", Text),
            Field("requester_id", "r.requester_id", Text), Field("attempt", "r.attempt", Number),
            Field("status", "r.status", Text), Field("reason", "r.reason", Text),
            Field("comment_id", "r.comment_id", Text), Field("started_at", "r.started_at", Time),
            Field("ended_at", "r.ended_at", Time), Field("cost_micros", "r.cost_micros", Number),
            Field("tokens", "r.tokens", Number), Field("dropped_steps", "r.dropped_steps", Number),
        ],
    },
    Kind {
        name: "run_steps",
        parent: Project,
        source: "FROM tasks t JOIN runs r ON r.task_id = t.id JOIN run_steps s ON s.run_id = r.id
            WHERE t.project_id = $1",
        order: &[Count("t.number"), Id("r.id"), Count("s.n")],
        fields: &[
            Field("run_id", "s.run_id", Text), Field("n", "s.n", Number), Field("kind", "s.kind", Text),
            Field("call", "s.call", Text), Field("state", "s.state", Text), Field("at", "s.at", Time),
            Field("text", "s.text", Long),
        ],
    },
    Kind {
        name: "decisions",
        parent: Workspace,
        source: "FROM decisions d WHERE d.workspace_id = $1",
        order: &[Id("d.id")],
        fields: &[
            Field("id", "d.id", Text), Field("run_id", "d.run_id", Text), Field("kind", "d.kind", Text),
            Field("status", "d.status", Text), Field("text", "d.text", Long), Field("options", "d.options", Json),
            Field("answer", "d.answer", Text), Field("answered_by", "d.answered_by", Text),
            Field("created_at", "d.created_at", Time), Field("ended_at", "d.ended_at", Time),
        ],
    },
    Kind {
        name: "approval_rules",
        parent: Workspace,
        source: "FROM approval_rules r WHERE r.workspace_id = $1",
        order: &[Id("r.id")],
        fields: &[
            Field("id", "r.id", Text), Field("permission", "r.permission", Text),
            Field("member_id", "r.member_id", Text), Field("project_id", "r.project_id", Text),
            Field("set_by", "r.set_by", Text), Field("created_at", "r.created_at", Time),
        ],
    },
    Kind {
        name: "approvals",
        parent: Workspace,
        source: "FROM approvals a WHERE a.workspace_id = $1",
        order: &[Id("a.id")],
        fields: &[
            Field("id", "a.id", Text), Field("project_id", "a.project_id", Text), Field("task_id", "a.task_id", Text),
            Field("agent_id", "a.agent_id", Text), Field("wording", "a.wording", Json),
            Field("status", "a.status", Text), Field("reason", "a.reason", Text), Field("note", "a.note", Text),
            Field("answered_by", "a.answered_by", Text), Field("created_at", "a.created_at", Time),
            Field("ended_at", "a.ended_at", Time),
        ],
    },
    Kind {
        name: "budgets",
        parent: Workspace,
        source: "FROM budgets b WHERE b.workspace_id = $1",
        order: &[Id("b.id")],
        fields: &[
            Field("id", "b.id", Text), Field("member_id", "b.member_id", Text),
            Field("project_id", "b.project_id", Text), Field("period", "b.period", Text),
            Field("limit_micros", "b.limit_micros", Number), Field("set_by", "b.set_by", Text),
            Field("created_at", "b.created_at", Time),
        ],
    },
    Kind {
        name: "spend",
        parent: Workspace,
        source: "FROM spend s WHERE s.workspace_id = $1",
        order: &[Count("s.at"), Id("s.run_id")],
        fields: &[
            Field("run_id", "s.run_id", Text), Field("at", "s.at", Time), Field("agent_id", "s.agent_id", Text),
            Field("project_id", "s.project_id", Text), Field("requester_id", "s.requester_id", Text),
            Field("cost_micros", "s.cost_micros", Number), Field("tokens", "s.tokens", Number),
        ],
    },
    Kind {
        name: "rate_limits",
        parent: Project,
        source: "FROM rate_limits r WHERE r.project_id = $1",
        order: &[Id("r.id")],
        fields: &[
            Field("id", "r.id", Text), Field("project_id", "r.project_id", Text),
            Field("member_id", "r.member_id", Text), Field("requests", "r.requests", Number),
            Field("per_seconds", "r.per_seconds", Number),
        ],
    },
    Kind {
        name: "schedules",
        parent: Project,
        source: "FROM automations a WHERE a.project_id = $1 AND a.kind = 'schedule'",
        order: &[Id("a.id")],
        fields: &[
            Field("id", "a.id", Text), Field("project_id", "a.project_id", Text), Field("name", "a.name", Text),
            Field("author_id", "a.author_id", Text), Field("cron", "a.cron", Text),
            Field("timezone", "a.timezone", Text), Field("pause", "a.pause", Text), Field("task", "a.task", Json),
        ],
    },
    Kind {
        name: "triggers",
        parent: Project,
        source: "FROM automations a LEFT JOIN trigger_rules r ON r.id = a.id
            WHERE a.project_id = $1 AND a.kind = 'trigger'",
        order: &[Id("a.id")],
        fields: &[
            Field("id", "a.id", Text), Field("project_id", "a.project_id", Text), Field("name", "a.name", Text),
            Field("author_id", "a.author_id", Text), Field("pause", "a.pause", Text), Field("task", "a.task", Json),
            Field("rules", "COALESCE(r.rules, '{}')", Json),
        ],
    },
];
