-- Work that a change leaves for later. A row is deleted once it is done or given up.
-- `outbox` stays, because a server of 0.1.0 may still be writing to it. Its letters are moved here as they come due.
CREATE TABLE jobs (
    id SORT_TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    -- Null for a job that concerns an account.
    workspace_id SORT_TEXT REFERENCES workspaces (id) ON DELETE CASCADE,
    -- The id of what it is about, by which it can be withdrawn.
    subject TEXT,
    attempts BIGINT NOT NULL,
    -- While a server is at it, the end of that server's lease.
    due_at BIGINT NOT NULL,
    give_up_at BIGINT NOT NULL,
    -- JSON, in the form that its kind defines.
    payload TEXT NOT NULL
);
CREATE INDEX jobs_by_due ON jobs (kind, due_at);
CREATE INDEX jobs_by_subject ON jobs (subject) WHERE subject IS NOT NULL;
CREATE INDEX jobs_by_workspace ON jobs (workspace_id) WHERE workspace_id IS NOT NULL;
