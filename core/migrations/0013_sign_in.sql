-- When this sign-in last went through the provider, proved a second factor, and proved a password or the provider.
ALTER TABLE sessions ADD COLUMN provider_at BIGINT;
ALTER TABLE sessions ADD COLUMN factor_at BIGINT;
ALTER TABLE sessions ADD COLUMN confirmed_at BIGINT;

ALTER TABLE accounts ADD COLUMN has_second_factor BOOLEAN NOT NULL DEFAULT FALSE;
-- Null unless the account is linked to the provider.
ALTER TABLE accounts ADD COLUMN provider_signed_in_at BIGINT;

-- Sign-ins that still owe a second factor. They are kept apart from `sessions`, so that no query can mistake one.
CREATE TABLE half_sign_ins (
    secret_hash TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    way TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    -- What the provider said, which counts only once the factor is proved.
    sealed_claims TEXT
);
CREATE INDEX half_sign_ins_by_account ON half_sign_ins (account_id);

CREATE TABLE authenticators (
    account_id TEXT PRIMARY KEY REFERENCES accounts (id) ON DELETE CASCADE,
    sealed_secret TEXT NOT NULL,
    -- The latest time steps whose codes were used, with spaces between.
    used_steps TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE passkeys (
    id SORT_TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    credential_hash TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT,
    -- It is public, and sealed only so that writing to the database cannot plant one.
    sealed_key TEXT NOT NULL
);
CREATE INDEX passkeys_by_account ON passkeys (account_id);

CREATE TABLE recovery_codes (
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    secret_hash TEXT NOT NULL,
    PRIMARY KEY (account_id, secret_hash)
);

-- What one browser was asked to prove. `browser` is the id of its sign-in, or the hash of its half sign-in.
CREATE TABLE factor_challenges (
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    browser TEXT NOT NULL,
    purpose TEXT NOT NULL,
    expires_at BIGINT NOT NULL,
    sealed_state TEXT NOT NULL,
    PRIMARY KEY (account_id, browser, purpose)
);

CREATE TABLE account_events (
    id SORT_TEXT PRIMARY KEY,
    account_id TEXT NOT NULL REFERENCES accounts (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    at BIGINT NOT NULL,
    detail TEXT,
    address TEXT,
    user_agent TEXT
);
CREATE INDEX account_events_by_account ON account_events (account_id, id);

-- The address that a link gives its account.
ALTER TABLE account_links ADD COLUMN new_email TEXT;
CREATE INDEX account_links_by_account ON account_links (account_id);

-- Holds the members of an account that was deleted. Nobody can sign in to it.
ALTER TABLE accounts ADD COLUMN is_stand_in BOOLEAN NOT NULL DEFAULT FALSE;

-- A keyed hash of each address that a member has given up.
CREATE TABLE former_addresses (
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    address_hash TEXT NOT NULL,
    PRIMARY KEY (member_id, address_hash)
);
CREATE INDEX former_addresses_by_hash ON former_addresses (address_hash);

ALTER TABLE workspaces ADD COLUMN require_sso BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE workspaces ADD COLUMN require_second_factor BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE workspaces ADD COLUMN fresh_sign_in_days BIGINT;

-- Which of the workspace's demands the person's account cannot meet, or else when their fresh sign-in falls due.
ALTER TABLE members ADD COLUMN shortfall TEXT;
ALTER TABLE members ADD COLUMN fresh_until BIGINT;
CREATE INDEX members_by_fresh_until ON members (fresh_until) WHERE fresh_until IS NOT NULL AND status <> 'inactive';

-- Who an account's holder is at the identity provider. `email` is only for showing to them.
CREATE TABLE provider_identities (
    issuer TEXT NOT NULL,
    subject TEXT NOT NULL,
    account_id TEXT NOT NULL UNIQUE REFERENCES accounts (id) ON DELETE CASCADE,
    email TEXT,
    linked_at BIGINT NOT NULL,
    PRIMARY KEY (issuer, subject)
);
