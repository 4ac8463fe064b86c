-- `id` is what registering gave, or the address of a metadata document.
CREATE TABLE oauth_clients (
    id SORT_TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    -- With spaces between.
    redirect_uris TEXT NOT NULL,
    learned_at BIGINT NOT NULL,
    -- It is kept beyond this while it has an assistant.
    kept_until BIGINT NOT NULL,
    has_consent BOOLEAN NOT NULL
);
CREATE INDEX oauth_clients_by_age ON oauth_clients (has_consent, learned_at);

-- The agents that a consent made, each with the person who gave it.
CREATE TABLE oauth_assistants (
    member_id SORT_TEXT PRIMARY KEY REFERENCES members (id) ON DELETE CASCADE,
    maker_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    client_id SORT_TEXT NOT NULL
);
CREATE INDEX oauth_assistants_by_maker ON oauth_assistants (maker_id);
CREATE INDEX oauth_assistants_by_client ON oauth_assistants (client_id);

-- A connection's agent, limits and end are in its row of `tokens`, whose secret nobody has. Its code and refresh tokens
-- are not stored: they are derived from `salt`, a generation and the server's key.
CREATE TABLE oauth_connections (
    token_id SORT_TEXT PRIMARY KEY REFERENCES tokens (id) ON DELETE CASCADE,
    client_id SORT_TEXT NOT NULL,
    client_name TEXT NOT NULL,
    redirect_uri TEXT NOT NULL,
    code_challenge TEXT NOT NULL,
    salt TEXT NOT NULL,
    -- Of the secret that is to be spent next. The code's is 0.
    generation BIGINT NOT NULL
);

CREATE TABLE oauth_access_tokens (
    secret_hash TEXT PRIMARY KEY,
    token_id SORT_TEXT NOT NULL REFERENCES oauth_connections (token_id) ON DELETE CASCADE,
    -- Of the code or refresh token that was exchanged for it.
    spent_generation BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX oauth_access_tokens_by_connection ON oauth_access_tokens (token_id, spent_generation);
