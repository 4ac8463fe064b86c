-- Revoking a token deletes its row. The audit log remembers it.
CREATE TABLE scim_tokens (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    -- Who made it, and within whose rights it acts.
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    secret_hash TEXT NOT NULL UNIQUE,
    hint TEXT NOT NULL,
    -- What newcomers get.
    role TEXT NOT NULL,
    -- Its maker's rights no longer bear it, and the owners have been told.
    is_stopped BOOLEAN NOT NULL DEFAULT FALSE,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT
);
CREATE INDEX scim_tokens_by_workspace ON scim_tokens (workspace_id);
CREATE INDEX scim_tokens_by_member ON scim_tokens (member_id);

-- What a provider has said of a person. A member of whom it has said nothing has no row, and goes by their own id.
-- A row with neither a present member nor `email` is of someone who has departed.
CREATE TABLE scim_users (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    member_id SORT_TEXT UNIQUE REFERENCES members (id) ON DELETE CASCADE,
    -- Until they join: the address to invite.
    email TEXT,
    -- What the provider last gave as `active`.
    is_wanted BOOLEAN NOT NULL,
    -- Until they join: someone has revoked their invitation by hand. Once they have departed: the id no longer answers.
    is_turned_away BOOLEAN NOT NULL,
    -- They joined in a way that does not show that the address is theirs.
    is_unproven BOOLEAN NOT NULL,
    user_name TEXT,
    folded_user_name TEXT,
    -- The provider chose `user_name`. Otherwise it is the address that the member had at the provider's first write.
    is_named BOOLEAN NOT NULL,
    external_id TEXT,
    created_at BIGINT NOT NULL,
    -- JSON: their names and addresses.
    profile TEXT NOT NULL
);
CREATE UNIQUE INDEX scim_users_by_address ON scim_users (workspace_id, email);
CREATE INDEX scim_users_awaited ON scim_users (email) WHERE email IS NOT NULL;
CREATE INDEX scim_users_by_name ON scim_users (workspace_id, folded_user_name);
CREATE INDEX scim_users_by_external_id ON scim_users (workspace_id, external_id);

-- A keyed hash of each address that a User had when they departed, or before.
CREATE TABLE scim_addresses (
    user_id SORT_TEXT NOT NULL REFERENCES scim_users (id) ON DELETE CASCADE,
    address_hash TEXT NOT NULL,
    -- A member who has since changed their address to this one.
    holder_id SORT_TEXT REFERENCES members (id) ON DELETE SET NULL,
    PRIMARY KEY (user_id, address_hash)
);
CREATE INDEX scim_addresses_by_hash ON scim_addresses (address_hash);
CREATE INDEX scim_addresses_by_holder ON scim_addresses (holder_id);

-- The teams that SCIM made or an owner linked. It sees no other.
CREATE TABLE scim_groups (
    team_id SORT_TEXT PRIMARY KEY REFERENCES teams (id) ON DELETE CASCADE,
    external_id TEXT,
    created_at BIGINT NOT NULL
);

-- Places on teams that wait for their holder to join.
CREATE TABLE scim_places (
    team_id SORT_TEXT NOT NULL REFERENCES scim_groups (team_id) ON DELETE CASCADE,
    user_id SORT_TEXT NOT NULL REFERENCES scim_users (id) ON DELETE CASCADE,
    PRIMARY KEY (team_id, user_id)
);
CREATE INDEX scim_places_by_user ON scim_places (user_id);

-- `suspended` or `inactive`, if SCIM gave the member that status. It undoes no other. `barred` is for someone
-- who deleted their account while they were suspended by hand.
ALTER TABLE members ADD COLUMN scim_status TEXT;
