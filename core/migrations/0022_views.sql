CREATE TABLE task_views (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    -- Null if it spans the projects that its reader may see.
    project_id SORT_TEXT REFERENCES projects (id) ON DELETE CASCADE,
    owner_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    is_shared BOOLEAN NOT NULL,
    name TEXT NOT NULL,
    -- The filter of a list of tasks, as JSON.
    task_filter TEXT NOT NULL,
    version BIGINT NOT NULL,
    updated_at BIGINT NOT NULL
);
CREATE INDEX task_views_shared ON task_views (workspace_id, is_shared);
CREATE INDEX task_views_by_owner ON task_views (owner_id);
CREATE INDEX task_views_by_project ON task_views (project_id) WHERE project_id IS NOT NULL;

-- What an entry was before each write. The present version is only in `knowledge`, so only that is searched or public.
CREATE TABLE knowledge_versions (
    project_id SORT_TEXT NOT NULL,
    key SORT_TEXT NOT NULL,
    version BIGINT NOT NULL,
    title TEXT NOT NULL,
    tags TEXT NOT NULL,
    updated_by SORT_TEXT NOT NULL,
    updated_at BIGINT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (project_id, key, version),
    FOREIGN KEY (project_id, key) REFERENCES knowledge (project_id, key) ON DELETE CASCADE
);
