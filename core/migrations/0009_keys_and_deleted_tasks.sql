-- The key is null for a project that a server of 0.1.0 has just made, and for one that is being deleted.
ALTER TABLE projects ADD COLUMN key TEXT;
ALTER TABLE projects ADD COLUMN members_maintain BOOLEAN NOT NULL DEFAULT FALSE;
CREATE UNIQUE INDEX projects_by_key ON projects (workspace_id, key);

-- The reviewer whom a task names. `tasks.reviewer_id` holds whoever reviews it now, who may be another.
CREATE TABLE task_reviewers (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    member_id SORT_TEXT NOT NULL
);

-- Tasks that can still be restored. Their rows have left the other tables, so no query needs to skip them.
CREATE TABLE deleted_tasks (
    id SORT_TEXT PRIMARY KEY,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    number BIGINT NOT NULL,
    deleted_at BIGINT NOT NULL,
    title TEXT NOT NULL
);
CREATE INDEX deleted_tasks_by_project ON deleted_tasks (project_id, deleted_at, number);
CREATE INDEX deleted_tasks_by_age ON deleted_tasks (deleted_at);

CREATE TABLE deleted_task_rows (
    id TEXT PRIMARY KEY,
    task_id SORT_TEXT NOT NULL REFERENCES deleted_tasks (id) ON DELETE CASCADE,
    table_name TEXT NOT NULL,
    -- JSON: the row's cells, by their columns' names.
    cells TEXT NOT NULL
);
CREATE INDEX deleted_task_rows_by_task ON deleted_task_rows (task_id, table_name);
