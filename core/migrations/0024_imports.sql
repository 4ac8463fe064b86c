CREATE TABLE imports (
    id SORT_TEXT PRIMARY KEY,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    importer_id SORT_TEXT NOT NULL,
    name TEXT,
    source TEXT NOT NULL,
    -- Null while its batches are being stored. Nobody sees it until then.
    status TEXT,
    row_count BIGINT NOT NULL,
    created_count BIGINT NOT NULL,
    already_imported_count BIGINT NOT NULL,
    left_out_count BIGINT NOT NULL,
    -- How many of the created tasks the log has told of.
    logged_count BIGINT NOT NULL,
    error TEXT,
    agents_allowed BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    ended_at BIGINT,
    -- A JSON list of sentences.
    notes TEXT NOT NULL
);
CREATE INDEX imports_by_project ON imports (project_id, id);

-- What an import has yet to bring, as JSON. A batch is deleted in the transaction that creates its tasks.
CREATE TABLE import_batches (
    import_id SORT_TEXT NOT NULL REFERENCES imports (id) ON DELETE CASCADE,
    n BIGINT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (import_id, n)
);

-- The task may outlive its import, and the project that it was imported into.
CREATE TABLE imported_tasks (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    import_id SORT_TEXT NOT NULL,
    source TEXT NOT NULL,
    -- A hash of the project that it was imported into, and of what tells its row from others.
    fingerprint SORT_TEXT NOT NULL,
    old_key TEXT,
    -- The old key as it is looked up.
    folded_key SORT_TEXT,
    -- A person has let agents start on this one task.
    agents_allowed BOOLEAN NOT NULL
);
CREATE INDEX imported_tasks_by_fingerprint ON imported_tasks (fingerprint);
CREATE INDEX imported_tasks_by_key ON imported_tasks (folded_key) WHERE folded_key IS NOT NULL;
CREATE INDEX imported_tasks_by_import ON imported_tasks (import_id);

-- The `author_id` of such a comment is its import's id, so that it is no member's.
CREATE TABLE imported_comments (
    comment_id SORT_TEXT PRIMARY KEY REFERENCES comments (id) ON DELETE CASCADE,
    -- As the file names them.
    author TEXT NOT NULL
);
