-- One schema for SQLite and PostgreSQL. Times are microseconds since 1970, in UTC.
-- SORT_TEXT is text that orders by its bytes on both, whatever the locale.

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE accounts (
    id TEXT PRIMARY KEY,
    email TEXT NOT NULL UNIQUE,
    display_name TEXT NOT NULL,
    password_hash TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE sessions (
    id TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    secret_hash TEXT NOT NULL UNIQUE,
    user_agent TEXT,
    address TEXT,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT NOT NULL
);
CREATE INDEX sessions_by_account ON sessions (account_id);

-- Single-use links: first run (no account yet) and password reset.
CREATE TABLE account_links (
    secret_hash TEXT PRIMARY KEY,
    account_id TEXT REFERENCES accounts (id) ON DELETE CASCADE,
    expires_at BIGINT NOT NULL
);

CREATE TABLE rate_hits (
    id TEXT PRIMARY KEY,
    bucket TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX rate_hits_by_bucket ON rate_hits (bucket, expires_at);

CREATE TABLE workspaces (
    id SORT_TEXT PRIMARY KEY,
    slug TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

-- A person's name and address are copied here from the account, so that one index orders and pages the list.
CREATE TABLE members (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    account_id TEXT REFERENCES accounts (id),
    sponsor_id SORT_TEXT REFERENCES members (id),
    display_name TEXT NOT NULL,
    folded_name SORT_TEXT NOT NULL,
    email TEXT,
    role TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('active', 'suspended', 'inactive')),
    -- The head of the audit chain when the member was removed. Null for someone who left by themself.
    removed_at_seq BIGINT,
    expires_at BIGINT,
    joined_at BIGINT NOT NULL,
    CHECK (
        (kind = 'human' AND account_id IS NOT NULL AND sponsor_id IS NULL)
        OR (kind = 'agent' AND account_id IS NULL AND sponsor_id IS NOT NULL AND role <> 'owner')
    )
);
CREATE UNIQUE INDEX members_by_account ON members (account_id, workspace_id);
CREATE INDEX members_by_name ON members (workspace_id, folded_name, id);
CREATE INDEX members_by_role ON members (workspace_id, role, folded_name, id);
CREATE INDEX members_by_status ON members (workspace_id, status, kind);
CREATE INDEX members_by_sponsor ON members (sponsor_id);

-- No link is stored: it is derived from `id`, `issued_at_seq` and the server's key.
CREATE TABLE invitations (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    email TEXT,
    role TEXT NOT NULL,
    sender_id SORT_TEXT NOT NULL REFERENCES members (id),
    state TEXT NOT NULL CHECK (state IN ('open', 'accepted', 'revoked')),
    ttl_days BIGINT NOT NULL,
    -- The head of the audit chain when the link was made or renewed.
    issued_at_seq BIGINT NOT NULL,
    sent_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE UNIQUE INDEX invitations_one_per_address ON invitations (workspace_id, email) WHERE state = 'open';
CREATE INDEX invitations_by_workspace ON invitations (workspace_id, state, id);
CREATE INDEX invitations_by_sender ON invitations (sender_id);

-- The audit chain. Actor and target are copied, not referenced, so that an entry outlives what it names.
CREATE TABLE events (
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    seq BIGINT NOT NULL,
    at BIGINT NOT NULL,
    action TEXT NOT NULL,
    actor_id TEXT NOT NULL,
    actor_kind TEXT NOT NULL,
    actor_name TEXT NOT NULL,
    sponsor_id TEXT,
    sponsor_name TEXT,
    token_id TEXT,
    address TEXT,
    project_id TEXT,
    target_type TEXT NOT NULL,
    target_id TEXT NOT NULL,
    target_name TEXT NOT NULL,
    changes TEXT NOT NULL,
    hmac TEXT NOT NULL,
    PRIMARY KEY (workspace_id, seq)
);
CREATE INDEX events_by_action ON events (workspace_id, action, seq);
CREATE INDEX events_by_actor ON events (workspace_id, actor_id, seq);

-- Where each chain ends. The seal is an HMAC of its own, so that a cut tail cannot be passed off as the end.
CREATE TABLE audit_heads (
    workspace_id SORT_TEXT PRIMARY KEY REFERENCES workspaces (id) ON DELETE CASCADE,
    seq BIGINT NOT NULL,
    hmac TEXT NOT NULL,
    seal TEXT NOT NULL
);
