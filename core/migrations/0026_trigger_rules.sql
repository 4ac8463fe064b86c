-- What a trigger does beyond filling its template. One without a row makes a task of every delivery.
CREATE TABLE trigger_rules (
    id SORT_TEXT PRIMARY KEY REFERENCES automations (id) ON DELETE CASCADE,
    -- JSON: its preset, filters, repeat key, assignee and switches for pull requests.
    rules TEXT NOT NULL
);
