ALTER TABLE workspaces ADD COLUMN timezone TEXT NOT NULL DEFAULT 'UTC';

-- These take null, since the runs of a deleted task are restored without them.
-- True once the run has reported a cost, even one of zero.
ALTER TABLE runs ADD COLUMN reports_cost BOOLEAN;
-- The cost up to which the run was last told that it may go. Null if no budget applied.
ALTER TABLE runs ADD COLUMN promised_micros BIGINT;
-- Whether the people of a budget per run have been told of this run.
ALTER TABLE runs ADD COLUMN is_warned_of BOOLEAN;
-- Why it was ended with its task left to wait. Null once a person has moved the task on.
ALTER TABLE runs ADD COLUMN wait_reason TEXT;

CREATE TABLE budgets (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    member_id SORT_TEXT REFERENCES members (id) ON DELETE CASCADE,
    project_id SORT_TEXT REFERENCES projects (id) ON DELETE CASCADE,
    period TEXT NOT NULL,
    limit_micros BIGINT NOT NULL,
    set_by SORT_TEXT NOT NULL,
    changed_by SORT_TEXT NOT NULL,
    -- A sponsor set it without `budget:manage`, so it passes to the agent's next sponsor.
    is_sponsors_cap BOOLEAN NOT NULL,
    -- The period that was under way when the workspace's time zone last changed. It keeps its bounds.
    kept_starts_at BIGINT,
    kept_ends_at BIGINT,
    -- The starts of the latest periods in which it was noted as nearly spent, and as spent.
    warned_for BIGINT,
    exhausted_for BIGINT,
    created_at BIGINT NOT NULL,
    changed_at BIGINT NOT NULL,
    version BIGINT NOT NULL
);
CREATE INDEX budgets_by_workspace ON budgets (workspace_id, id);
CREATE INDEX budgets_by_member ON budgets (member_id);
CREATE INDEX budgets_by_project ON budgets (project_id);

-- What each run reported in each quarter of an hour. A run has a row from its start. Only the workspace is referred to,
-- so that the rows outlive runs, tasks, agents and projects.
CREATE TABLE spend (
    run_id SORT_TEXT NOT NULL,
    -- The start of the quarter. Every time zone's day begins with one.
    at BIGINT NOT NULL,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    agent_id SORT_TEXT NOT NULL,
    project_id SORT_TEXT NOT NULL,
    requester_id SORT_TEXT NOT NULL,
    -- Null in all rows of a run that has reported no cost, and in no row of any other.
    cost_micros BIGINT,
    tokens BIGINT NOT NULL,
    -- True in a run's first row, so that runs are counted without sorting their ids.
    is_start BOOLEAN NOT NULL,
    PRIMARY KEY (run_id, at)
);
-- It holds all that the Spend report reads.
CREATE INDEX spend_by_workspace ON spend (workspace_id, at, agent_id, project_id, requester_id, cost_micros, tokens, is_start);
CREATE INDEX spend_by_time ON spend (at);

-- Until now a cost of zero stood for none. A run's total is booked to when it was last heard of.
UPDATE runs SET reports_cost = TRUE WHERE cost_micros > 0;
INSERT INTO spend (run_id, at, workspace_id, agent_id, project_id, requester_id, cost_micros, tokens, is_start)
SELECT r.id, COALESCE(r.heard_at, r.started_at) / 900000000 * 900000000, r.workspace_id, r.agent_id, r.project_id,
    r.requester_id, NULLIF(r.cost_micros, 0), r.tokens, TRUE
FROM runs r;

-- A new key goes to whatever holds its parent.
UPDATE roles SET permissions = replace(permissions, 'workspace:update', 'workspace:update budget:manage');
UPDATE tokens SET permissions = replace(permissions, 'workspace:update', 'workspace:update budget:manage');
