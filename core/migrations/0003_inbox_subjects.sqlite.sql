-- SQLite cannot drop a NOT NULL, so the table is rebuilt.
CREATE TABLE inbox_rebuilt (
    id SORT_TEXT PRIMARY KEY,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    task_id SORT_TEXT REFERENCES tasks (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    actor_id SORT_TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('unread', 'read', 'settled')),
    seq BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);
INSERT INTO inbox_rebuilt (id, member_id, task_id, kind, actor_id, state, seq, created_at)
    SELECT id, member_id, task_id, kind, actor_id, state, seq, created_at FROM inbox;
DROP TABLE inbox;
ALTER TABLE inbox_rebuilt RENAME TO inbox;
CREATE INDEX inbox_by_member ON inbox (member_id, id);
CREATE INDEX inbox_by_state ON inbox (member_id, state);
CREATE INDEX inbox_by_task ON inbox (task_id);
