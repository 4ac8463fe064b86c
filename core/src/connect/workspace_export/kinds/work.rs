//! Projects, and the work in them.

use super::super::lines::Key::{Count, Id};
use super::super::lines::Parent::{Project, Workspace};
use super::super::lines::Shape::{Flag, Json, List, Long, Number, Path, Text, Thousandths, Time};
use super::super::lines::{Field, Kind};

#[rustfmt::skip]
pub(super) const KINDS: &[Kind] = &[
    Kind {
        name: "projects",
        parent: Workspace,
        source: "FROM projects p WHERE p.workspace_id = $1 AND NOT p.is_deleted",
        order: &[Id("p.id")],
        fields: &[
            Field("id", "p.id", Text), Field("key", "p.key", Text), Field("slug", "p.slug", Text),
            Field("name", "p.name", Text), Field("access", "p.access", Text), Field("is_public", "p.is_public", Flag),
            Field("join_mode", "p.join_mode", Text), Field("human_approval", "p.human_approval", Flag),
            Field("members_maintain", "p.members_maintain", Flag), Field("retention_days", "p.retention_days", Number),
            Field("created_at", "p.created_at", Time), Field("description", "p.description", Long),
        ],
    },
    Kind {
        name: "labels",
        parent: Project,
        source: "FROM labels l WHERE l.project_id = $1",
        order: &[Id("l.id")],
        fields: &[
            Field("id", "l.id", Text), Field("project_id", "l.project_id", Text), Field("name", "l.name", Text),
            Field("color", "l.color", Text),
        ],
    },
    Kind {
        name: "goals",
        parent: Project,
        source: "FROM goals g LEFT JOIN sprints s ON s.goal_id = g.id LEFT JOIN sprint_ends e ON e.goal_id = g.id
            WHERE g.project_id = $1",
        order: &[Id("g.id")],
        fields: &[
            Field("id", "g.id", Text), Field("project_id", "g.project_id", Text), Field("title", "g.title", Text),
            Field("lead_id", "g.lead_id", Text), Field("start_date", "s.start_date", Text),
            Field("due_date", "g.due_date", Text), Field("ended_at", "e.ended_at", Time),
            Field("next_goal_id", "e.next_goal_id", Text), Field("sprint_figures", "e.figures", Json),
            Field("created_at", "g.created_at", Time), Field("description", "g.description", Long),
        ],
    },
    Kind {
        name: "goal_changes",
        parent: Project,
        source: "FROM goals g JOIN goal_changes c ON c.goal_id = g.id WHERE g.project_id = $1",
        order: &[Id("g.id"), Count("c.at")],
        fields: &[
            Field("goal_id", "c.goal_id", Text), Field("at", "c.at", Time), Field("tasks", "c.tasks", Number),
            Field("tasks_done", "c.tasks_done", Number), Field("estimate", "c.estimate", Thousandths),
            Field("estimate_done", "c.estimate_done", Thousandths),
        ],
    },
    Kind {
        name: "tasks",
        parent: Project,
        source: "FROM tasks t JOIN projects p ON p.id = t.project_id LEFT JOIN task_texts x ON x.task_id = t.id
            LEFT JOIN task_parents up ON up.task_id = t.id LEFT JOIN task_estimates e ON e.task_id = t.id
            LEFT JOIN task_reviewers r ON r.task_id = t.id LEFT JOIN imported_tasks i ON i.task_id = t.id
            WHERE t.project_id = $1",
        order: &[Count("t.number")],
        fields: &[
            Field("id", "t.id", Text), Field("project_id", "t.project_id", Text), Field("number", "t.number", Number),
            Field("key", "p.key || '-' || CAST(t.number AS TEXT)", Text), Field("title", "t.title", Text),
            Field("status", "t.status", Text), Field("priority", "t.priority", Text),
            Field("place", "CAST(t.rank AS TEXT)", Text), Field("parent_id", "up.parent_id", Text),
            Field("goal_id", "t.goal_id", Text), Field("estimate", "e.estimate", Thousandths),
            Field("due_date", "t.due_date", Text), Field("creator_id", "t.creator_id", Text),
            Field("assignee_id", "t.assignee_id", Text),
            Field("reviewer_id", "COALESCE(t.reviewer_id, r.member_id)", Text),
            Field("import_id", "i.import_id", Text), Field("old_key", "i.old_key", Text),
            Field("created_at", "t.created_at", Time), Field("updated_at", "t.updated_at", Time),
            Field("description", "x.description", Long),
        ],
    },
    Kind {
        name: "task_labels",
        parent: Project,
        source: "FROM tasks t JOIN task_labels x ON x.task_id = t.id WHERE t.project_id = $1",
        order: &[Count("t.number"), Id("x.label_id")],
        fields: &[
            Field("task_id", "x.task_id", Text), Field("label_id", "x.label_id", Text),
        ],
    },
    Kind {
        name: "task_dependencies",
        parent: Project,
        source: "FROM tasks t JOIN task_dependencies x ON x.task_id = t.id WHERE t.project_id = $1",
        order: &[Count("t.number"), Id("x.depends_on_id")],
        fields: &[
            Field("task_id", "x.task_id", Text), Field("depends_on_id", "x.depends_on_id", Text),
        ],
    },
    Kind {
        name: "former_numbers",
        parent: Project,
        source: "FROM task_former_numbers f WHERE f.project_id = $1",
        order: &[Count("f.number")],
        fields: &[
            Field("task_id", "f.task_id", Text), Field("project_id", "f.project_id", Text),
            Field("number", "f.number", Number), Field("moved_at", "f.moved_at", Time),
        ],
    },
    Kind {
        name: "pull_requests",
        parent: Project,
        source: "FROM tasks t JOIN task_pull_requests x ON x.task_id = t.id WHERE t.project_id = $1 AND NOT x.is_removed",
        order: &[Count("t.number"), Id("x.id")],
        fields: &[
            Field("id", "x.id", Text), Field("task_id", "x.task_id", Text), Field("provider", "x.provider", Text),
            Field("url", "x.url", Text), Field("repository", "x.repository", Text), Field("number", "x.number", Number),
            Field("title", "x.title", Text), Field("branch", "x.branch", Text), Field("state", "x.state", Text),
            Field("updated_at", "x.updated_at", Time), Field("linked_at", "x.linked_at", Time),
        ],
    },
    Kind {
        name: "comments",
        parent: Project,
        source: "FROM tasks t JOIN comments c ON c.task_id = t.id LEFT JOIN imported_comments i ON i.comment_id = c.id
            WHERE t.project_id = $1",
        order: &[Count("t.number"), Id("c.id")],
        fields: &[
            Field("id", "c.id", Text), Field("task_id", "c.task_id", Text),
            Field("author_id", "CASE WHEN i.comment_id IS NULL THEN c.author_id END", Text),
            Field("imported_author", "i.author", Text), Field("action", "c.action", Text),
            Field("created_at", "c.created_at", Time), Field("edited_at", "c.edited_at", Time),
            Field("body", "c.body", Long),
        ],
    },
    Kind {
        name: "attachments",
        parent: Project,
        source: "FROM tasks t JOIN attachments a ON a.task_id = t.id JOIN blobs b ON b.id = a.blob_id
            WHERE t.project_id = $1",
        order: &[Count("t.number"), Id("a.id")],
        fields: &[
            Field("id", "a.id", Text), Field("task_id", "a.task_id", Text), Field("name", "a.name", Text),
            Field("size", "a.size", Number), Field("content_type", "a.content_type", Text),
            Field("sha256", "b.sha256", Text), Field("author_id", "a.author_id", Text),
            Field("created_at", "a.created_at", Time), Field("path", "a.id || '/' || a.name", Path),
        ],
    },
    Kind {
        name: "knowledge",
        parent: Project,
        source: "FROM knowledge k WHERE k.project_id = $1",
        order: &[Id("k.key")],
        fields: &[
            Field("project_id", "k.project_id", Text), Field("key", "k.key", Text), Field("title", "k.title", Text),
            Field("tags", "k.tags", List('\n')), Field("is_public", "k.is_public", Flag),
            Field("version", "k.version", Number), Field("updated_by", "k.updated_by", Text),
            Field("updated_at", "k.updated_at", Time), Field("content", "k.content", Long),
        ],
    },
    Kind {
        name: "knowledge_versions",
        parent: Project,
        source: "FROM knowledge_versions k WHERE k.project_id = $1",
        order: &[Id("k.key"), Count("k.version")],
        fields: &[
            Field("project_id", "k.project_id", Text), Field("key", "k.key", Text),
            Field("version", "k.version", Number), Field("title", "k.title", Text),
            Field("tags", "k.tags", List('\n')), Field("updated_by", "k.updated_by", Text),
            Field("updated_at", "k.updated_at", Time), Field("content", "k.content", Long),
        ],
    },
    Kind {
        name: "views",
        parent: Workspace,
        source: "FROM task_views v LEFT JOIN projects p ON p.id = v.project_id
            WHERE v.workspace_id = $1 AND v.is_shared AND NOT COALESCE(p.is_deleted, FALSE)",
        order: &[Id("v.id")],
        fields: &[
            Field("id", "v.id", Text), Field("project_id", "v.project_id", Text),
            Field("owner_id", "v.owner_id", Text), Field("name", "v.name", Text),
            Field("filter", "v.task_filter", Json), Field("updated_at", "v.updated_at", Time),
        ],
    },
    Kind {
        name: "imports",
        parent: Project,
        source: "FROM imports i WHERE i.project_id = $1 AND i.status IS NOT NULL",
        order: &[Id("i.id")],
        fields: &[
            Field("id", "i.id", Text), Field("project_id", "i.project_id", Text),
            Field("importer_id", "i.importer_id", Text), Field("name", "i.name", Text),
            Field("source", "i.source", Text), Field("status", "i.status", Text),
            Field("created_count", "i.created_count", Number), Field("created_at", "i.created_at", Time),
            Field("ended_at", "i.ended_at", Time),
        ],
    },
];
