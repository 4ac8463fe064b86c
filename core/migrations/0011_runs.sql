-- `takes_label` is a name, since labels belong to projects and an agent may work in many.
ALTER TABLE agents ADD COLUMN takes TEXT NOT NULL DEFAULT 'any';
ALTER TABLE agents ADD COLUMN takes_label TEXT;
-- Until when a worker counts as connected, because it has asked for work.
ALTER TABLE agents ADD COLUMN worker_until BIGINT;

-- The people who may answer an agent's prompts for permission. A row counts only while `named_by` is its sponsor.
CREATE TABLE agent_deputies (
    agent_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    named_by SORT_TEXT NOT NULL,
    PRIMARY KEY (agent_id, member_id)
);
CREATE INDEX agent_deputies_by_member ON agent_deputies (member_id);

-- Who asks for a task's work. Without a row it is the creator, and nobody else has changed the text.
CREATE TABLE task_requests (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    author_id SORT_TEXT NOT NULL,
    -- All that a run may get from them: their token's list, and the rights of anyone who sent the task back. Null is no limit.
    author_permissions TEXT,
    is_changed_since_creation BOOLEAN NOT NULL,
    -- A trigger wrote the text, or a schedule whose text is not a person's own.
    is_from_outside BOOLEAN NOT NULL,
    -- The assigner is the requester only for a run of `assignee_id`.
    assignee_id SORT_TEXT,
    assigner_id SORT_TEXT,
    assigner_permissions TEXT,
    is_changed_since_assignment BOOLEAN NOT NULL
);

-- Who last wrote the title or the description of an automation's task. Its author is whoever last changed anything.
CREATE TABLE automation_writers (
    id SORT_TEXT PRIMARY KEY REFERENCES automations (id) ON DELETE CASCADE,
    member_id SORT_TEXT NOT NULL
);

CREATE TABLE runs (
    id SORT_TEXT PRIMARY KEY,
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    project_id SORT_TEXT NOT NULL,
    workspace_id SORT_TEXT NOT NULL,
    agent_id SORT_TEXT NOT NULL,
    -- The task's `attempts` while this run holds it.
    attempt BIGINT NOT NULL,
    requester_id SORT_TEXT NOT NULL,
    requester_permissions TEXT,
    has_foreign_text BOOLEAN NOT NULL,
    -- Of the run's token, while it works.
    secret_hash TEXT,
    -- All that the token may be used for, after the token that claimed the task. Null narrows nothing.
    permissions TEXT,
    status TEXT NOT NULL,
    reason TEXT,
    -- The comment with which it ended, which may be gone.
    comment_id SORT_TEXT,
    -- True from a stop or a failure until its task moves on.
    can_be_retried BOOLEAN NOT NULL DEFAULT FALSE,
    is_steerable BOOLEAN NOT NULL DEFAULT FALSE,
    read_comment_id SORT_TEXT,
    started_at BIGINT NOT NULL,
    heard_at BIGINT,
    ended_at BIGINT,
    cost_micros BIGINT NOT NULL DEFAULT 0,
    tokens BIGINT NOT NULL DEFAULT 0,
    last_step BIGINT NOT NULL DEFAULT 0,
    kept_steps BIGINT NOT NULL DEFAULT 0,
    kept_bytes BIGINT NOT NULL DEFAULT 0,
    -- The steps up to `head_end` are never dropped. Those after it, up to `dropped_through`, have been.
    head_end BIGINT NOT NULL DEFAULT 0,
    dropped_through BIGINT NOT NULL DEFAULT 0,
    dropped_steps BIGINT NOT NULL DEFAULT 0,
    activity TEXT,
    steps_digest TEXT
);
CREATE INDEX runs_by_task ON runs (task_id, id);
CREATE INDEX runs_by_workspace ON runs (workspace_id, id);
CREATE INDEX runs_by_project ON runs (project_id, id);
CREATE INDEX runs_by_agent ON runs (agent_id, id);
CREATE INDEX runs_open ON runs (workspace_id, id) WHERE ended_at IS NULL;
CREATE INDEX runs_with_steps ON runs (ended_at) WHERE ended_at IS NOT NULL AND kept_steps > 0;
CREATE UNIQUE INDEX runs_by_secret ON runs (secret_hash) WHERE secret_hash IS NOT NULL;

CREATE TABLE run_steps (
    run_id SORT_TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
    n BIGINT NOT NULL,
    kind TEXT NOT NULL,
    call TEXT,
    state TEXT,
    at BIGINT NOT NULL,
    bytes BIGINT NOT NULL,
    hash TEXT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (run_id, n)
);

CREATE TABLE decisions (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL,
    run_id SORT_TEXT REFERENCES runs (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    status TEXT NOT NULL,
    answered_by SORT_TEXT,
    created_at BIGINT NOT NULL,
    ended_at BIGINT,
    -- A JSON list of strings.
    options TEXT NOT NULL,
    answer TEXT,
    text TEXT NOT NULL
);
CREATE INDEX decisions_by_run ON decisions (run_id, id);
CREATE INDEX decisions_by_workspace ON decisions (workspace_id, id);
CREATE INDEX decisions_pending ON decisions (workspace_id, id) WHERE status = 'pending';

-- A new key goes to whatever holds its parent.
UPDATE roles SET permissions = replace(permissions, 'task:cancel', 'task:cancel run:read');
UPDATE tokens SET permissions = replace(permissions, 'task:cancel', 'task:cancel run:read');

-- The audit log tells who asked for the tasks that are there already. Where retention has deleted a task's creation, a
-- change by someone else may be gone too, so its text counts as changed.
INSERT INTO task_requests (task_id, author_id, is_changed_since_creation, is_from_outside, assignee_id, assigner_id,
                           is_changed_since_assignment)
SELECT t.id, t.creator_id,
    created.seq IS NULL OR EXISTS (
        SELECT 1 FROM events e WHERE e.workspace_id = p.workspace_id AND e.target_id = t.id AND e.action || '' = 'task.updated'
            AND (e.changes LIKE '%"title":%' OR e.changes LIKE '%"description":%') AND e.actor_id <> t.creator_id),
    COALESCE(created.changes LIKE '%"trigger":%' OR created.changes LIKE '%"schedule":%', FALSE),
    CASE WHEN assigned.seq IS NOT NULL THEN t.assignee_id END,
    assigned.actor_id,
    EXISTS (
        SELECT 1 FROM events e WHERE e.workspace_id = p.workspace_id AND e.target_id = t.id AND e.action || '' = 'task.updated'
            AND (e.changes LIKE '%"title":%' OR e.changes LIKE '%"description":%') AND e.actor_id <> assigned.actor_id
            AND e.seq > assigned.seq)
FROM tasks t JOIN projects p ON p.id = t.project_id
LEFT JOIN events created ON created.workspace_id = p.workspace_id AND created.seq = (
    SELECT MIN(e.seq) FROM events e WHERE e.workspace_id = p.workspace_id AND e.target_id = t.id AND e.action || '' = 'task.created')
LEFT JOIN events assigned ON assigned.workspace_id = p.workspace_id AND assigned.seq = (
    SELECT MAX(e.seq) FROM events e WHERE e.workspace_id = p.workspace_id AND e.target_id = t.id
        AND e.action || '' IN ('task.assigned', 'task.handed_off') AND e.changes LIKE '%"to":"' || t.assignee_id || '"%');
