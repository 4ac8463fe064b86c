-- The text index. Triggers keep it true, whoever writes. `store/text_index` reads it, and names the kinds:
-- 1 is a task, 2 a comment, 3 a goal and 4 a knowledge entry.

CREATE TABLE derived_texts (
    -- Each kind has a range of 2^48 ids, in the order of writing, so the index can give the latest of one kind first.
    id INTEGER PRIMARY KEY,
    kind BIGINT NOT NULL,
    source_id TEXT NOT NULL,
    project_id TEXT NOT NULL,
    -- SQL can fold only ASCII. The server folds the rest afterwards.
    is_folded BOOLEAN NOT NULL,
    title TEXT NOT NULL,
    -- With the title.
    whole TEXT NOT NULL,
    UNIQUE (kind, source_id)
);
CREATE INDEX derived_texts_in_order ON derived_texts (project_id, kind, id);
CREATE INDEX derived_texts_to_fold ON derived_texts (id) WHERE NOT is_folded;

CREATE VIRTUAL TABLE derived_title_trigrams
    USING fts5(text, content = '', detail = none, columnsize = 0, tokenize = 'trigram case_sensitive 1');
CREATE VIRTUAL TABLE derived_whole_trigrams
    USING fts5(text, content = '', detail = none, columnsize = 0, tokenize = 'trigram case_sensitive 1');
-- To read backwards, FTS5 decodes a whole page for each trigram in each segment. Small pages keep that cheap.
INSERT INTO derived_title_trigrams (derived_title_trigrams, rank) VALUES ('pgsz', 250);
INSERT INTO derived_whole_trigrams (derived_whole_trigrams, rank) VALUES ('pgsz', 250);

-- Each text begins with a trigram that stands for its project, by which a search skips most other projects.
CREATE TRIGGER derived_texts_added AFTER INSERT ON derived_texts BEGIN
    INSERT INTO derived_title_trigrams (rowid, text)
        SELECT new.id, char(1) || substr(new.project_id, -2) || new.title WHERE new.title <> '';
    INSERT INTO derived_whole_trigrams (rowid, text) VALUES (new.id, char(1) || substr(new.project_id, -2) || new.whole);
END;
CREATE TRIGGER derived_texts_deleted AFTER DELETE ON derived_texts BEGIN
    INSERT INTO derived_title_trigrams (derived_title_trigrams, rowid, text)
        SELECT 'delete', old.id, char(1) || substr(old.project_id, -2) || old.title WHERE old.title <> '';
    INSERT INTO derived_whole_trigrams (derived_whole_trigrams, rowid, text)
        VALUES ('delete', old.id, char(1) || substr(old.project_id, -2) || old.whole);
END;
CREATE TRIGGER derived_texts_folded AFTER UPDATE ON derived_texts WHEN new.title <> old.title OR new.whole <> old.whole BEGIN
    INSERT INTO derived_title_trigrams (derived_title_trigrams, rowid, text)
        SELECT 'delete', old.id, char(1) || substr(old.project_id, -2) || old.title WHERE old.title <> '';
    INSERT INTO derived_whole_trigrams (derived_whole_trigrams, rowid, text)
        VALUES ('delete', old.id, char(1) || substr(old.project_id, -2) || old.whole);
    INSERT INTO derived_title_trigrams (rowid, text)
        SELECT new.id, char(1) || substr(new.project_id, -2) || new.title WHERE new.title <> '';
    INSERT INTO derived_whole_trigrams (rowid, text) VALUES (new.id, char(1) || substr(new.project_id, -2) || new.whole);
END;

-- SQLite has no procedures, so a row inserted into this view stands for a call. The title is the first line of `heading`.
CREATE VIEW index_text (kind, source_id, project_id, heading, whole) AS SELECT 0, '', '', '', '' WHERE FALSE;
CREATE TRIGGER index_text_called INSTEAD OF INSERT ON index_text BEGIN
    DELETE FROM derived_texts WHERE kind = new.kind AND source_id = new.source_id;
    INSERT INTO derived_texts (id, kind, source_id, project_id, is_folded, title, whole) VALUES (
        1 + max(new.kind << 48, COALESCE((SELECT MAX(id) FROM derived_texts WHERE id < (new.kind + 1) << 48), 0)),
        new.kind,
        new.source_id,
        new.project_id,
        length(CAST(new.whole AS BLOB)) = length(new.whole),
        lower(substr(new.heading, 1, instr(new.heading || char(10), char(10)) - 1)),
        lower(new.whole)
    );
END;

CREATE TRIGGER task_texts_added AFTER INSERT ON task_texts BEGIN
    INSERT INTO index_text SELECT 1, id, project_id, new.search_text, new.search_text FROM tasks WHERE id = new.task_id;
END;
CREATE TRIGGER task_texts_changed AFTER UPDATE ON task_texts WHEN new.search_text <> old.search_text BEGIN
    INSERT INTO index_text SELECT 1, id, project_id, new.search_text, new.search_text FROM tasks WHERE id = new.task_id;
END;
CREATE TRIGGER task_texts_deleted AFTER DELETE ON task_texts BEGIN
    DELETE FROM derived_texts WHERE kind = 1 AND source_id = old.task_id;
END;

CREATE TRIGGER comments_added AFTER INSERT ON comments BEGIN
    INSERT INTO index_text SELECT 2, new.id, project_id, '', new.body FROM tasks WHERE id = new.task_id;
END;
CREATE TRIGGER comments_changed AFTER UPDATE ON comments WHEN new.body <> old.body BEGIN
    INSERT INTO index_text SELECT 2, new.id, project_id, '', new.body FROM tasks WHERE id = new.task_id;
END;
CREATE TRIGGER comments_deleted AFTER DELETE ON comments BEGIN
    DELETE FROM derived_texts WHERE kind = 2 AND source_id = old.id;
END;

CREATE TRIGGER goals_added AFTER INSERT ON goals BEGIN
    INSERT INTO index_text VALUES (3, new.id, new.project_id, new.title, new.title || char(10) || new.description);
END;
CREATE TRIGGER goals_changed AFTER UPDATE ON goals WHEN new.title <> old.title OR new.description <> old.description BEGIN
    INSERT INTO index_text VALUES (3, new.id, new.project_id, new.title, new.title || char(10) || new.description);
END;
CREATE TRIGGER goals_deleted AFTER DELETE ON goals BEGIN
    DELETE FROM derived_texts WHERE kind = 3 AND source_id = old.id;
END;

-- An entry's `search_text` begins with a line for its key.
CREATE TRIGGER knowledge_added AFTER INSERT ON knowledge BEGIN
    INSERT INTO index_text
        VALUES (4, new.project_id || ' ' || new.key, new.project_id, substr(new.search_text, length(new.key) + 2), new.search_text);
END;
CREATE TRIGGER knowledge_changed AFTER UPDATE ON knowledge WHEN new.search_text <> old.search_text BEGIN
    INSERT INTO index_text
        VALUES (4, new.project_id || ' ' || new.key, new.project_id, substr(new.search_text, length(new.key) + 2), new.search_text);
END;
CREATE TRIGGER knowledge_deleted AFTER DELETE ON knowledge BEGIN
    DELETE FROM derived_texts WHERE kind = 4 AND source_id = old.project_id || ' ' || old.key;
END;

INSERT INTO index_text
    SELECT 1, t.id, t.project_id, x.search_text, x.search_text FROM task_texts x JOIN tasks t ON t.id = x.task_id ORDER BY x.task_id;
INSERT INTO index_text SELECT 2, c.id, t.project_id, '', c.body FROM comments c JOIN tasks t ON t.id = c.task_id ORDER BY c.id;
INSERT INTO index_text SELECT 3, id, project_id, title, title || char(10) || description FROM goals ORDER BY id;
INSERT INTO index_text
    SELECT 4, project_id || ' ' || key, project_id, substr(search_text, length(key) + 2), search_text FROM knowledge ORDER BY updated_at;
