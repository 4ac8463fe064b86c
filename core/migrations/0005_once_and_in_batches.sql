-- Idempotency keys. The id and the fingerprint are keyed hashes, and the answer is sealed. It is null from the commit
-- of the change until the answer is known.
CREATE TABLE request_keys (
    id TEXT PRIMARY KEY,
    fingerprint TEXT NOT NULL,
    attempt TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    answer TEXT
);
CREATE INDEX request_keys_by_expiry ON request_keys (expires_at);

-- True while a job deletes what is inside.
ALTER TABLE projects ADD COLUMN is_deleted BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE workspaces ADD COLUMN is_deleted BOOLEAN NOT NULL DEFAULT FALSE;

-- What outlasts one claim of a task: whether its holder was chosen by someone, and how many leases in a row ran out.
CREATE TABLE task_claims (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    is_chosen BOOLEAN NOT NULL,
    lapses BIGINT NOT NULL
);

-- Until when each rate-limit rule refuses an agent. It replaces the two such columns of `agents`.
CREATE TABLE held_back (
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    rule_id SORT_TEXT NOT NULL REFERENCES rate_limits (id) ON DELETE CASCADE,
    until BIGINT NOT NULL,
    PRIMARY KEY (member_id, rule_id)
);
CREATE INDEX held_back_by_rule ON held_back (rule_id);
INSERT INTO held_back (member_id, rule_id, until)
    SELECT a.member_id, r.id, a.held_back_until FROM agents a JOIN rate_limits r ON r.id = a.held_back_by
    WHERE a.held_back_until IS NOT NULL;

-- The done tasks of a goal that retention has deleted. They still count towards its progress.
CREATE TABLE goal_pruned_tasks (
    goal_id SORT_TEXT PRIMARY KEY REFERENCES goals (id) ON DELETE CASCADE,
    done BIGINT NOT NULL
);
