-- A member's own choice about a task. Without one, people follow what they created, hold, review or commented on.
CREATE TABLE task_followers (
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    -- False mutes the task.
    is_following BOOLEAN NOT NULL,
    PRIMARY KEY (task_id, member_id)
);
CREATE INDEX task_followers_by_member ON task_followers (member_id);

-- This stands apart from `inbox`, whose columns a running server of 0.1.0 depends on.
CREATE TABLE inbox_details (
    item_id SORT_TEXT PRIMARY KEY REFERENCES inbox (id) ON DELETE CASCADE,
    -- The comment that came with it, which may be gone.
    comment_id SORT_TEXT,
    -- Names the bulk change and the member, who gets one item for all of it.
    bulk_key TEXT,
    -- How many of the member's tasks that change deleted. Those cannot be listed.
    deleted_tasks BIGINT NOT NULL DEFAULT 0,
    done_at BIGINT
);
CREATE INDEX inbox_details_by_comment ON inbox_details (comment_id) WHERE comment_id IS NOT NULL;
CREATE UNIQUE INDEX inbox_details_by_bulk_key ON inbox_details (bulk_key) WHERE bulk_key IS NOT NULL;

-- The tasks of an item that a bulk change made, each with what happened to it.
CREATE TABLE inbox_tasks (
    item_id SORT_TEXT NOT NULL REFERENCES inbox (id) ON DELETE CASCADE,
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    is_settled BOOLEAN NOT NULL,
    PRIMARY KEY (item_id, task_id)
);
CREATE INDEX inbox_tasks_by_task ON inbox_tasks (task_id);

-- Which items a person wants by mail. Without a row, none.
CREATE TABLE mail_choices (
    account_id TEXT PRIMARY KEY REFERENCES accounts (id) ON DELETE CASCADE,
    mode TEXT NOT NULL,
    time_zone TEXT NOT NULL,
    last_mailed_at BIGINT
);

-- The items that are still to be mailed. Those that are due together get one letter, which a job sends.
CREATE TABLE inbox_mail (
    item_id SORT_TEXT PRIMARY KEY REFERENCES inbox (id) ON DELETE CASCADE,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    due_at BIGINT NOT NULL,
    letter_id TEXT
);
CREATE INDEX inbox_mail_by_due ON inbox_mail (due_at) WHERE letter_id IS NULL;
CREATE INDEX inbox_mail_by_account ON inbox_mail (account_id, letter_id);
