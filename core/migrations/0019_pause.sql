-- While this is set, no agent of the workspace changes anything.
ALTER TABLE workspaces ADD COLUMN agents_paused BOOLEAN NOT NULL DEFAULT FALSE;

-- How long one run of the agent may last. Null sets no limit.
ALTER TABLE agents ADD COLUMN max_run_seconds BIGINT;
