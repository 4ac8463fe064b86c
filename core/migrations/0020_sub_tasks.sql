-- Each sub-task with its parent, which is in the same project.
CREATE TABLE task_parents (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    parent_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE
);
CREATE INDEX task_parents_by_parent ON task_parents (parent_id, task_id);

-- The numbers that a task had before it was moved, by which its old addresses lead on.
CREATE TABLE task_former_numbers (
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    number BIGINT NOT NULL,
    task_id SORT_TEXT NOT NULL REFERENCES tasks (id) ON DELETE CASCADE,
    moved_at BIGINT NOT NULL,
    -- The last version that the task had in that project.
    version BIGINT NOT NULL,
    PRIMARY KEY (project_id, number)
);
CREATE INDEX task_former_numbers_by_task ON task_former_numbers (task_id, version);
