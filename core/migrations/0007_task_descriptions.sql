-- Whom a task's description mentions, and the task's version when it was last edited other than by a tick.

CREATE TABLE task_descriptions (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    edited_in_version BIGINT NOT NULL,
    mentions TEXT NOT NULL
);
