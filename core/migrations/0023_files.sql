-- A row for everything in the file store. It is made before the first byte and deleted after the last, so it refers to
-- nothing: it must outlive its owner and its workspace.
CREATE TABLE blobs (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL,
    -- The task, approval or other row for whose sake it is kept. `access/blobs/sweep.rs` lists their tables.
    owner_id SORT_TEXT,
    -- What it takes of the workspace's quota. While it arrives, that is what has been reserved.
    size BIGINT NOT NULL,
    -- Null until all bytes are stored.
    sha256 TEXT,
    -- The bucket's id of an unfinished multipart upload.
    upload_id TEXT,
    -- When a blob without an owner is removed.
    expires_at BIGINT,
    is_discarded BOOLEAN NOT NULL DEFAULT FALSE
);
CREATE INDEX blobs_by_workspace ON blobs (workspace_id, size);
CREATE INDEX blobs_by_owner ON blobs (owner_id);
CREATE INDEX blobs_by_expiry ON blobs (expires_at) WHERE expires_at IS NOT NULL;

CREATE TABLE attachments (
    id SORT_TEXT PRIMARY KEY,
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    blob_id SORT_TEXT NOT NULL REFERENCES blobs (id),
    author_id SORT_TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    size BIGINT NOT NULL,
    content_type TEXT NOT NULL,
    name TEXT NOT NULL
);
CREATE INDEX attachments_by_task ON attachments (task_id, id);
CREATE INDEX attachments_by_blob ON attachments (blob_id);
