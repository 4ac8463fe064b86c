-- The version of everything that can be edited. Servers of 0.1.0 fail when some tables get a column, so those have a
-- table beside them. A row that has no version there is at version 1.

ALTER TABLE accounts ADD COLUMN version BIGINT NOT NULL DEFAULT 1;
ALTER TABLE workspaces ADD COLUMN version BIGINT NOT NULL DEFAULT 1;
ALTER TABLE members ADD COLUMN version BIGINT NOT NULL DEFAULT 1;
ALTER TABLE projects ADD COLUMN version BIGINT NOT NULL DEFAULT 1;
ALTER TABLE labels ADD COLUMN version BIGINT NOT NULL DEFAULT 1;

CREATE TABLE goal_versions (
    id SORT_TEXT PRIMARY KEY REFERENCES goals (id) ON DELETE CASCADE,
    version BIGINT NOT NULL
);

CREATE TABLE team_versions (
    id SORT_TEXT PRIMARY KEY REFERENCES teams (id) ON DELETE CASCADE,
    version BIGINT NOT NULL
);

CREATE TABLE automation_versions (
    id SORT_TEXT PRIMARY KEY REFERENCES automations (id) ON DELETE CASCADE,
    version BIGINT NOT NULL
);

CREATE TABLE rate_limit_versions (
    id SORT_TEXT PRIMARY KEY REFERENCES rate_limits (id) ON DELETE CASCADE,
    version BIGINT NOT NULL
);

CREATE TABLE comment_versions (
    id SORT_TEXT PRIMARY KEY REFERENCES comments (id) ON DELETE CASCADE,
    version BIGINT NOT NULL
);

CREATE TABLE role_versions (
    workspace_id SORT_TEXT NOT NULL,
    key SORT_TEXT NOT NULL,
    version BIGINT NOT NULL,
    PRIMARY KEY (workspace_id, key),
    FOREIGN KEY (workspace_id, key) REFERENCES roles (workspace_id, key) ON DELETE CASCADE
);
