-- Without a member it is for every agent, and without a project it holds everywhere.
CREATE TABLE approval_rules (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    permission TEXT NOT NULL,
    member_id SORT_TEXT REFERENCES members (id) ON DELETE CASCADE,
    project_id SORT_TEXT REFERENCES projects (id) ON DELETE CASCADE,
    set_by SORT_TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX approval_rules_by_workspace ON approval_rules (workspace_id, id);
CREATE INDEX approval_rules_by_member ON approval_rules (member_id);
CREATE INDEX approval_rules_by_project ON approval_rules (project_id);

-- A write that a rule held back. It outlives its project, task, run and token, since it may be what deleted them.
CREATE TABLE approvals (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    project_id SORT_TEXT,
    agent_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    -- The token, the connection or the run whose credential the write came with. Null for a schedule or a trigger.
    credential_id SORT_TEXT,
    -- The run that waits for the answer.
    run_id SORT_TEXT,
    -- The task that the inbox items are about.
    task_id SORT_TEXT,
    status TEXT NOT NULL,
    answered_by SORT_TEXT,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    ended_at BIGINT,
    -- The keys whose rules held it.
    permissions TEXT NOT NULL,
    -- Tells the same request from another.
    request_hash TEXT NOT NULL,
    -- JSON: what the action is about. The hash is of how that stood when it was shown.
    touched TEXT NOT NULL,
    target_hash TEXT NOT NULL,
    -- JSON: what a person must hold to answer, by the id of the workspace or project.
    needs TEXT NOT NULL,
    -- The try that carried it out.
    attempt TEXT,
    -- Why it failed or was withdrawn.
    reason TEXT,
    -- What the person wrote with their answer.
    note TEXT,
    -- JSON: the action in words.
    wording TEXT NOT NULL,
    -- Sealed JSON: the action, until it has ended.
    action TEXT,
    -- Sealed JSON: the answer that the agent would have had.
    result TEXT
);
CREATE INDEX approvals_by_workspace ON approvals (workspace_id, id);
CREATE INDEX approvals_by_agent ON approvals (agent_id, id);
CREATE INDEX approvals_pending ON approvals (workspace_id, id) WHERE status = 'pending';
CREATE INDEX approvals_of_runs ON approvals (run_id) WHERE status = 'pending';
CREATE INDEX approvals_ended ON approvals (ended_at) WHERE ended_at IS NOT NULL;
