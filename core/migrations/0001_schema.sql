-- One schema for SQLite and PostgreSQL. Times are microseconds since 1970, in UTC.
-- SORT_TEXT is text that orders by its bytes on both, whatever the locale.

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE accounts (
    id TEXT PRIMARY KEY,
    email TEXT NOT NULL UNIQUE,
    display_name TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    -- Whether its holder has followed a link that was only mailed.
    is_verified BOOLEAN NOT NULL DEFAULT FALSE,
    created_at BIGINT NOT NULL
);

CREATE TABLE sessions (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    secret_hash TEXT NOT NULL UNIQUE,
    user_agent TEXT,
    address TEXT,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_account ON sessions (account_id);

-- Single-use links: first run (no account yet), password reset and address verification.
CREATE TABLE account_links (
    secret_hash TEXT PRIMARY KEY,
    account_id TEXT REFERENCES accounts (id) ON DELETE CASCADE,
    -- Printed at a start, and so perhaps left in a log. The first account voids them all.
    printed_at_start BOOLEAN NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE rate_hits (
    id TEXT PRIMARY KEY,
    bucket TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX rate_hits_by_bucket ON rate_hits (bucket, expires_at);

CREATE TABLE workspaces (
    id SORT_TEXT PRIMARY KEY,
    slug TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    restrict_publishing BOOLEAN NOT NULL DEFAULT FALSE,
    -- Replaced by every change to anyone's rights or to the member list. It is no counter, so that it cannot come
    -- round again after the database is rolled back.
    access_version TEXT NOT NULL DEFAULT '',
    created_at BIGINT NOT NULL
);

-- Custom roles. The system's are defined in code.
CREATE TABLE roles (
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    key SORT_TEXT NOT NULL,
    name TEXT NOT NULL,
    description TEXT NOT NULL,
    -- Keys with spaces between.
    permissions TEXT NOT NULL,
    PRIMARY KEY (workspace_id, key)
);

-- A person's name and address are copied here from the account, so that one index orders and pages the list.
CREATE TABLE members (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    account_id TEXT REFERENCES accounts (id),
    sponsor_id SORT_TEXT REFERENCES members (id),
    display_name TEXT NOT NULL,
    folded_name SORT_TEXT NOT NULL,
    email TEXT,
    role TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('active', 'suspended', 'inactive')),
    -- The head of the audit chain when the member was removed. Null for someone who left by themself.
    removed_at_seq BIGINT,
    -- An agent that someone other than its sponsor suspended.
    is_locked BOOLEAN NOT NULL DEFAULT FALSE,
    is_verified BOOLEAN NOT NULL DEFAULT FALSE,
    -- The member whose invitation last let them in.
    invited_by SORT_TEXT,
    expires_at BIGINT,
    joined_at BIGINT NOT NULL,
    CHECK (
        (kind = 'human' AND account_id IS NOT NULL AND sponsor_id IS NULL)
        OR (kind = 'agent' AND account_id IS NULL AND sponsor_id IS NOT NULL AND role <> 'owner')
    )
);
CREATE UNIQUE INDEX members_by_account ON members (account_id, workspace_id);
CREATE INDEX members_by_name ON members (workspace_id, folded_name, id);
CREATE INDEX members_by_role ON members (workspace_id, role, folded_name, id);
CREATE INDEX members_by_status ON members (workspace_id, status, kind, expires_at);
CREATE INDEX members_by_sponsor ON members (sponsor_id);
CREATE INDEX members_by_inviter ON members (invited_by);
CREATE INDEX members_by_expiry ON members (expires_at) WHERE expires_at IS NOT NULL AND removed_at_seq IS NULL;

-- In each table, long text comes last, so that SQLite reads the other columns without stepping over it.
CREATE TABLE projects (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    slug TEXT NOT NULL,
    name TEXT NOT NULL,
    folded_name SORT_TEXT NOT NULL,
    access TEXT NOT NULL,
    is_public BOOLEAN NOT NULL,
    join_mode TEXT NOT NULL,
    cta_enabled BOOLEAN NOT NULL,
    human_approval BOOLEAN NOT NULL,
    retention_days BIGINT,
    -- Who set it, and in whose name old tasks are deleted.
    retention_by SORT_TEXT,
    -- Never goes down, so that a deleted task's number is not given out again.
    last_task_number BIGINT NOT NULL DEFAULT 0,
    created_at BIGINT NOT NULL,
    summary TEXT NOT NULL,
    description TEXT NOT NULL
);
CREATE UNIQUE INDEX projects_by_slug ON projects (slug, workspace_id);
CREATE INDEX projects_by_name ON projects (workspace_id, folded_name, id);

CREATE TABLE project_roles (
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    role TEXT NOT NULL,
    -- The head of the audit chain when the role was set.
    set_at_seq BIGINT NOT NULL,
    PRIMARY KEY (project_id, member_id)
);
CREATE INDEX project_roles_by_member ON project_roles (member_id);

CREATE TABLE teams (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    folded_name SORT_TEXT NOT NULL,
    lead_id SORT_TEXT
);
CREATE UNIQUE INDEX teams_by_name ON teams (workspace_id, folded_name);

CREATE TABLE team_members (
    team_id SORT_TEXT NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    PRIMARY KEY (team_id, member_id)
);
CREATE INDEX team_members_by_member ON team_members (member_id);

CREATE TABLE team_roles (
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    team_id SORT_TEXT NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
    role TEXT NOT NULL,
    PRIMARY KEY (project_id, team_id)
);
CREATE INDEX team_roles_by_team ON team_roles (team_id);

CREATE TABLE agents (
    member_id SORT_TEXT PRIMARY KEY REFERENCES members (id) ON DELETE CASCADE,
    -- No reference, because an agent must stay bound even to a project that is gone.
    project_id SORT_TEXT,
    last_seen_at BIGINT,
    -- Until when a rate-limit rule refuses it, and which.
    held_back_until BIGINT,
    held_back_by TEXT,
    description TEXT NOT NULL,
    instructions TEXT NOT NULL
);
CREATE INDEX agents_by_project ON agents (project_id);

-- Revoking a token deletes its row. The audit log remembers it.
CREATE TABLE tokens (
    id SORT_TEXT PRIMARY KEY,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    secret_hash TEXT NOT NULL UNIQUE,
    hint TEXT NOT NULL,
    project_id SORT_TEXT REFERENCES projects (id) ON DELETE CASCADE,
    -- Keys with spaces between. Null limits nothing.
    permissions TEXT,
    created_at BIGINT NOT NULL,
    expires_at BIGINT,
    last_used_at BIGINT
);
CREATE INDEX tokens_by_member ON tokens (member_id);
CREATE INDEX tokens_by_project ON tokens (project_id);

-- No link is stored: it is derived from `id`, `issued_at_seq` and the server's key.
CREATE TABLE invitations (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    project_id SORT_TEXT REFERENCES projects (id) ON DELETE CASCADE,
    email TEXT,
    -- A project role if there is a project, else a workspace role.
    role TEXT NOT NULL,
    sender_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    state TEXT NOT NULL CHECK (state IN ('open', 'accepted', 'revoked')),
    ttl_days BIGINT NOT NULL,
    -- The head of the audit chain when the link was made or renewed.
    issued_at_seq BIGINT NOT NULL,
    sent_at BIGINT NOT NULL,
    -- When the access of whoever accepts it ends.
    access_expires_at BIGINT,
    delivery TEXT NOT NULL,
    delivery_error TEXT,
    expires_at BIGINT NOT NULL
);
CREATE UNIQUE INDEX invitations_one_per_address ON invitations (workspace_id, email, COALESCE(project_id, ''))
    WHERE state = 'open';
CREATE INDEX invitations_by_project ON invitations (project_id, state, id);
CREATE INDEX invitations_by_workspace ON invitations (workspace_id, state, id);
CREATE INDEX invitations_by_sender ON invitations (sender_id);

-- Mail that waits to be sent. A row is deleted once it is delivered or given up.
CREATE TABLE outbox (
    id SORT_TEXT PRIMARY KEY,
    invitation_id SORT_TEXT REFERENCES invitations (id) ON DELETE CASCADE,
    recipient TEXT NOT NULL,
    attempts BIGINT NOT NULL,
    due_at BIGINT NOT NULL,
    give_up_at BIGINT NOT NULL,
    -- The letter, encrypted with the server's key.
    sealed TEXT NOT NULL
);
CREATE INDEX outbox_by_due ON outbox (due_at);
CREATE INDEX outbox_by_invitation ON outbox (invitation_id);

CREATE TABLE goals (
    id SORT_TEXT PRIMARY KEY,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    title TEXT NOT NULL,
    lead_id SORT_TEXT REFERENCES members (id) ON DELETE CASCADE,
    due_date TEXT,
    created_at BIGINT NOT NULL,
    description TEXT NOT NULL
);
CREATE INDEX goals_by_project ON goals (project_id, id);

-- A member's row is deleted only with its workspace, so the cascades from `members` below never lose anyone's work.
CREATE TABLE tasks (
    id SORT_TEXT PRIMARY KEY,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    number BIGINT NOT NULL,
    title TEXT NOT NULL,
    status TEXT NOT NULL,
    priority TEXT NOT NULL,
    -- The place in its column, lowest first: by priority or, once finished, after all those and latest first.
    rank BIGINT NOT NULL,
    assignee_id SORT_TEXT REFERENCES members (id) ON DELETE CASCADE,
    reviewer_id SORT_TEXT,
    creator_id SORT_TEXT NOT NULL,
    due_date TEXT,
    goal_id SORT_TEXT REFERENCES goals (id) ON DELETE SET NULL,
    lease_expires_at BIGINT,
    -- The token that last claimed or renewed. Revoking it frees the task.
    lease_token_id SORT_TEXT,
    -- Sent back or handed to its holder, who has not picked it up yet.
    awaits_holder BOOLEAN NOT NULL DEFAULT FALSE,
    attempts BIGINT NOT NULL DEFAULT 0,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL
);
CREATE INDEX tasks_by_lease ON tasks (lease_expires_at) WHERE lease_expires_at IS NOT NULL;
CREATE UNIQUE INDEX tasks_by_number ON tasks (project_id, number);
CREATE INDEX tasks_by_rank ON tasks (project_id, status, rank, number);
CREATE INDEX tasks_by_rank_in_any_status ON tasks (project_id, rank, number);
CREATE INDEX tasks_by_status ON tasks (project_id, status, number);
CREATE INDEX tasks_by_assignee ON tasks (assignee_id, status) WHERE assignee_id IS NOT NULL;
CREATE INDEX tasks_awaiting_holder ON tasks (assignee_id, project_id, status, rank, number) WHERE awaits_holder;
CREATE INDEX tasks_by_goal ON tasks (goal_id, status) WHERE goal_id IS NOT NULL;

-- Apart from `tasks`, so that moving a card does not rewrite its text.
CREATE TABLE task_texts (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    -- The folded title and description.
    search_text TEXT NOT NULL,
    description TEXT NOT NULL
);

CREATE TABLE task_dependencies (
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    depends_on_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    PRIMARY KEY (task_id, depends_on_id)
);
CREATE INDEX task_dependencies_reversed ON task_dependencies (depends_on_id);

CREATE TABLE labels (
    id SORT_TEXT PRIMARY KEY,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    folded_name SORT_TEXT NOT NULL,
    color TEXT NOT NULL
);
CREATE UNIQUE INDEX labels_by_name ON labels (project_id, folded_name);

CREATE TABLE task_labels (
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    label_id SORT_TEXT NOT NULL REFERENCES labels (id) ON DELETE CASCADE,
    PRIMARY KEY (task_id, label_id)
);
CREATE INDEX task_labels_reversed ON task_labels (label_id);

CREATE TABLE comments (
    id SORT_TEXT PRIMARY KEY,
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    author_id SORT_TEXT NOT NULL,
    action TEXT,
    created_at BIGINT NOT NULL,
    edited_at BIGINT,
    -- JSON: each mention as it was typed, with the member whom it named then.
    mentions TEXT NOT NULL,
    body TEXT NOT NULL
);
CREATE INDEX comments_by_task ON comments (task_id, id);

CREATE TABLE knowledge (
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    key SORT_TEXT NOT NULL,
    title TEXT NOT NULL,
    -- Each tag between two line breaks.
    tags TEXT NOT NULL,
    is_public BOOLEAN NOT NULL,
    version BIGINT NOT NULL,
    updated_by SORT_TEXT NOT NULL,
    updated_at BIGINT NOT NULL,
    search_text TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (project_id, key)
);

CREATE TABLE inbox (
    id SORT_TEXT PRIMARY KEY,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    actor_id SORT_TEXT NOT NULL,
    -- `settled` is a review that no longer waits.
    state TEXT NOT NULL CHECK (state IN ('unread', 'read', 'settled')),
    -- The event that made or settled it, whose frame tells the member that their inbox changed.
    seq BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX inbox_by_member ON inbox (member_id, id);
CREATE INDEX inbox_by_state ON inbox (member_id, state);
CREATE INDEX inbox_by_task ON inbox (task_id);

-- How many tasks ended on each day, in UTC.
CREATE TABLE task_days (
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    day SORT_TEXT NOT NULL,
    finished BIGINT NOT NULL,
    failed BIGINT NOT NULL,
    PRIMARY KEY (project_id, day)
);

CREATE TABLE automations (
    id SORT_TEXT PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('schedule', 'trigger')),
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    author_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    -- Why it is paused. Null while it runs.
    pause TEXT,
    cron TEXT NOT NULL,
    timezone TEXT NOT NULL,
    next_run_at BIGINT,
    -- A trigger's secret is derived from this and the server's key.
    salt TEXT NOT NULL,
    -- JSON.
    task TEXT NOT NULL
);
CREATE INDEX automations_by_project ON automations (project_id, kind, id);
CREATE INDEX automations_by_author ON automations (author_id);
CREATE INDEX automations_by_due ON automations (next_run_at) WHERE pause IS NULL;

-- A schedule's last run, and a trigger's deliveries.
CREATE TABLE automation_runs (
    id SORT_TEXT PRIMARY KEY,
    automation_id SORT_TEXT NOT NULL REFERENCES automations (id) ON DELETE CASCADE,
    at BIGINT NOT NULL,
    outcome TEXT NOT NULL,
    task_id TEXT,
    task_number BIGINT,
    -- The hash of the delivery's idempotency key.
    key TEXT,
    note TEXT NOT NULL
);
CREATE INDEX automation_runs_in_order ON automation_runs (automation_id, id);
CREATE UNIQUE INDEX automation_runs_by_key ON automation_runs (automation_id, key);

CREATE TABLE rate_limits (
    id SORT_TEXT PRIMARY KEY,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    -- Null for each agent.
    member_id SORT_TEXT REFERENCES members (id) ON DELETE CASCADE,
    requests BIGINT NOT NULL,
    per_seconds BIGINT NOT NULL
);
CREATE INDEX rate_limits_by_project ON rate_limits (project_id);

-- The audit chain. Actor and target are copied, not referenced, so that an entry outlives what it names.
CREATE TABLE events (
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    seq BIGINT NOT NULL,
    at BIGINT NOT NULL,
    action TEXT NOT NULL,
    actor_id TEXT NOT NULL,
    actor_kind TEXT NOT NULL,
    actor_name TEXT NOT NULL,
    sponsor_id TEXT,
    sponsor_name TEXT,
    token_id TEXT,
    address TEXT,
    project_id TEXT,
    target_type TEXT NOT NULL,
    target_id TEXT NOT NULL,
    target_name TEXT NOT NULL,
    changes TEXT NOT NULL,
    hmac TEXT NOT NULL,
    PRIMARY KEY (workspace_id, seq)
);
CREATE INDEX events_by_action ON events (workspace_id, action, seq);
CREATE INDEX events_by_actor ON events (workspace_id, actor_id, seq);
CREATE INDEX events_by_project ON events (workspace_id, project_id, seq);
CREATE INDEX events_by_target ON events (workspace_id, target_id, seq);

CREATE TABLE audit_retentions (
    workspace_id SORT_TEXT PRIMARY KEY REFERENCES workspaces (id) ON DELETE CASCADE,
    days BIGINT NOT NULL,
    set_by SORT_TEXT NOT NULL,
    seal TEXT NOT NULL
);

-- The last entry that was pruned, from which the chain is verified.
CREATE TABLE audit_checkpoints (
    workspace_id SORT_TEXT PRIMARY KEY REFERENCES workspaces (id) ON DELETE CASCADE,
    seq BIGINT NOT NULL,
    hmac TEXT NOT NULL,
    seal TEXT NOT NULL
);

-- Where each chain ends. The seal is an HMAC of its own, so that a cut tail cannot be passed off as the end.
CREATE TABLE audit_heads (
    workspace_id SORT_TEXT PRIMARY KEY REFERENCES workspaces (id) ON DELETE CASCADE,
    seq BIGINT NOT NULL,
    hmac TEXT NOT NULL,
    seal TEXT NOT NULL
);
