-- A workspace's webhook sends its events. A personal one has a `member_id`, and sends that member's inbox.
CREATE TABLE webhooks (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    member_id SORT_TEXT REFERENCES members (id) ON DELETE CASCADE,
    -- Whose rights decide what is sent. For a personal one, its member.
    author_id SORT_TEXT NOT NULL,
    project_id SORT_TEXT REFERENCES projects (id) ON DELETE CASCADE,
    -- Names and patterns such as `task.*`, parted by spaces. Empty for all.
    events TEXT NOT NULL,
    format TEXT NOT NULL,
    -- All that is shown of the address.
    host TEXT NOT NULL,
    sealed_url TEXT NOT NULL,
    url_set_by SORT_TEXT NOT NULL,
    sealed_secret TEXT NOT NULL,
    -- The secret before the last rotation, which also signs until its time is up.
    sealed_previous_secret TEXT,
    previous_secret_until BIGINT,
    -- Why it sends nothing. Null while it is on.
    pause TEXT,
    -- The first failed attempt since the last one that succeeded.
    failing_since BIGINT,
    -- These two count only while it is failing: the failed attempts in a row, and until when it is left alone.
    failures BIGINT NOT NULL DEFAULT 0,
    rests_until BIGINT,
    -- While a server is sending its deliveries, the end of that server's lease.
    leased_until BIGINT,
    created_at BIGINT NOT NULL,
    version BIGINT NOT NULL
);
CREATE INDEX webhooks_by_workspace ON webhooks (workspace_id, member_id, id);
CREATE INDEX webhooks_by_member ON webhooks (member_id) WHERE member_id IS NOT NULL;
CREATE INDEX webhooks_by_author ON webhooks (author_id);
CREATE INDEX webhooks_by_project ON webhooks (project_id) WHERE project_id IS NOT NULL;

-- A test has neither an event nor an inbox item.
CREATE TABLE webhook_deliveries (
    id SORT_TEXT PRIMARY KEY,
    webhook_id SORT_TEXT NOT NULL REFERENCES webhooks (id) ON DELETE CASCADE,
    event_seq BIGINT,
    inbox_id SORT_TEXT,
    -- The `type` that its body has.
    event TEXT NOT NULL,
    status TEXT NOT NULL,
    attempts BIGINT NOT NULL,
    -- Null unless it is pending.
    due_at BIGINT,
    give_up_at BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    -- These four are of the last attempt.
    attempted_at BIGINT,
    answer_status BIGINT,
    duration_ms BIGINT,
    cause TEXT,
    -- The author in whose name it was last attempted.
    sent_for SORT_TEXT
);
CREATE INDEX webhook_deliveries_by_webhook ON webhook_deliveries (webhook_id, id);
CREATE INDEX webhook_deliveries_by_due ON webhook_deliveries (webhook_id, due_at, event_seq, id)
    WHERE due_at IS NOT NULL;
CREATE INDEX webhook_deliveries_by_age ON webhook_deliveries (created_at);

ALTER TABLE workspaces ADD COLUMN forbid_inbox_webhooks BOOLEAN NOT NULL DEFAULT FALSE;

-- A new key goes to whatever holds its parent.
UPDATE roles SET permissions = replace(permissions, 'workspace:update', 'workspace:update webhook:manage');
UPDATE tokens SET permissions = replace(permissions, 'workspace:update', 'workspace:update webhook:manage');
