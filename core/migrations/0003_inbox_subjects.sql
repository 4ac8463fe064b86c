-- What an inbox item is about, if its `task_id` is null. This stands apart from `inbox`, whose columns a running server
-- of 0.1.0 depends on. That server joins `tasks`, so it never shows such an item.
CREATE TABLE inbox_subjects (
    item_id SORT_TEXT PRIMARY KEY REFERENCES inbox (id) ON DELETE CASCADE,
    subject_type TEXT NOT NULL,
    subject_id SORT_TEXT NOT NULL,
    -- The project that its owner must be able to read. Null for a subject that every member may see.
    project_id SORT_TEXT REFERENCES projects (id) ON DELETE CASCADE
);
CREATE INDEX inbox_subjects_by_subject ON inbox_subjects (subject_id);
CREATE INDEX inbox_subjects_by_project ON inbox_subjects (project_id) WHERE project_id IS NOT NULL;
