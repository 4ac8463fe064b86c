-- A pull request has a row for each task that it is linked to, so a link goes wherever its task goes.
CREATE TABLE task_pull_requests (
    id SORT_TEXT PRIMARY KEY,
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    -- A hash of what tells this pull request from all others, even after its repository is renamed.
    fingerprint SORT_TEXT NOT NULL,
    provider TEXT NOT NULL,
    url TEXT NOT NULL,
    repository TEXT NOT NULL,
    number BIGINT NOT NULL,
    title TEXT NOT NULL,
    branch TEXT NOT NULL,
    state TEXT NOT NULL,
    -- By the sender's clock. It orders the deliveries.
    updated_at BIGINT NOT NULL,
    linked_at BIGINT NOT NULL,
    -- A merge has one chance to complete the task, however often it is delivered.
    is_merge_judged BOOLEAN NOT NULL,
    -- A person removed the link. The row stays, so that the next delivery does not bring it back.
    is_removed BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX task_pull_requests_by_task ON task_pull_requests (task_id, fingerprint);
CREATE INDEX task_pull_requests_by_fingerprint ON task_pull_requests (fingerprint);
