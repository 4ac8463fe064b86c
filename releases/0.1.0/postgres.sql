CREATE TABLE _sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE account_links (
    secret_hash text NOT NULL,
    account_id text,
    printed_at_start boolean NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE accounts (
    id text NOT NULL,
    email text NOT NULL,
    display_name text NOT NULL,
    password_hash text NOT NULL,
    is_verified boolean DEFAULT false NOT NULL,
    created_at bigint NOT NULL
);
CREATE TABLE agents (
    member_id text NOT NULL COLLATE pg_catalog."C",
    project_id text COLLATE pg_catalog."C",
    last_seen_at bigint,
    held_back_until bigint,
    held_back_by text,
    description text NOT NULL,
    instructions text NOT NULL
);
CREATE TABLE audit_checkpoints (
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    hmac text NOT NULL,
    seal text NOT NULL
);
CREATE TABLE audit_heads (
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    hmac text NOT NULL,
    seal text NOT NULL
);
CREATE TABLE audit_retentions (
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    days bigint NOT NULL,
    set_by text NOT NULL COLLATE pg_catalog."C",
    seal text NOT NULL
);
CREATE TABLE automation_runs (
    id text NOT NULL COLLATE pg_catalog."C",
    automation_id text NOT NULL COLLATE pg_catalog."C",
    at bigint NOT NULL,
    outcome text NOT NULL,
    task_id text,
    task_number bigint,
    key text,
    note text NOT NULL
);
CREATE TABLE automations (
    id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    project_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    author_id text NOT NULL COLLATE pg_catalog."C",
    pause text,
    cron text NOT NULL,
    timezone text NOT NULL,
    next_run_at bigint,
    salt text NOT NULL,
    task text NOT NULL,
    CONSTRAINT automations_kind_check CHECK ((kind = ANY (ARRAY['schedule'::text, 'trigger'::text])))
);
CREATE TABLE comments (
    id text NOT NULL COLLATE pg_catalog."C",
    task_id text NOT NULL COLLATE pg_catalog."C",
    author_id text NOT NULL COLLATE pg_catalog."C",
    action text,
    created_at bigint NOT NULL,
    edited_at bigint,
    mentions text NOT NULL,
    body text NOT NULL
);
CREATE TABLE events (
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    seq bigint NOT NULL,
    at bigint NOT NULL,
    action text NOT NULL,
    actor_id text NOT NULL,
    actor_kind text NOT NULL,
    actor_name text NOT NULL,
    sponsor_id text,
    sponsor_name text,
    token_id text,
    address text,
    project_id text,
    target_type text NOT NULL,
    target_id text NOT NULL,
    target_name text NOT NULL,
    changes text NOT NULL,
    hmac text NOT NULL
);
CREATE TABLE goals (
    id text NOT NULL COLLATE pg_catalog."C",
    project_id text NOT NULL COLLATE pg_catalog."C",
    title text NOT NULL,
    lead_id text COLLATE pg_catalog."C",
    due_date text,
    created_at bigint NOT NULL,
    description text NOT NULL
);
CREATE TABLE inbox (
    id text NOT NULL COLLATE pg_catalog."C",
    member_id text NOT NULL COLLATE pg_catalog."C",
    task_id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    actor_id text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL,
    seq bigint NOT NULL,
    created_at bigint NOT NULL,
    CONSTRAINT inbox_state_check CHECK ((state = ANY (ARRAY['unread'::text, 'read'::text, 'settled'::text])))
);
CREATE TABLE invitations (
    id text NOT NULL COLLATE pg_catalog."C",
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    project_id text COLLATE pg_catalog."C",
    email text,
    role text NOT NULL,
    sender_id text NOT NULL COLLATE pg_catalog."C",
    state text NOT NULL,
    ttl_days bigint NOT NULL,
    issued_at_seq bigint NOT NULL,
    sent_at bigint NOT NULL,
    access_expires_at bigint,
    delivery text NOT NULL,
    delivery_error text,
    expires_at bigint NOT NULL,
    CONSTRAINT invitations_state_check CHECK ((state = ANY (ARRAY['open'::text, 'accepted'::text, 'revoked'::text])))
);
CREATE TABLE knowledge (
    project_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    title text NOT NULL,
    tags text NOT NULL,
    is_public boolean NOT NULL,
    version bigint NOT NULL,
    updated_by text NOT NULL COLLATE pg_catalog."C",
    updated_at bigint NOT NULL,
    search_text text NOT NULL,
    content text NOT NULL
);
CREATE TABLE labels (
    id text NOT NULL COLLATE pg_catalog."C",
    project_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    folded_name text NOT NULL COLLATE pg_catalog."C",
    color text NOT NULL
);
CREATE TABLE members (
    id text NOT NULL COLLATE pg_catalog."C",
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    account_id text,
    sponsor_id text COLLATE pg_catalog."C",
    display_name text NOT NULL,
    folded_name text NOT NULL COLLATE pg_catalog."C",
    email text,
    role text NOT NULL,
    status text NOT NULL,
    removed_at_seq bigint,
    is_locked boolean DEFAULT false NOT NULL,
    is_verified boolean DEFAULT false NOT NULL,
    invited_by text COLLATE pg_catalog."C",
    expires_at bigint,
    joined_at bigint NOT NULL,
    CONSTRAINT members_check CHECK ((((kind = 'human'::text) AND (account_id IS NOT NULL) AND (sponsor_id IS NULL)) OR ((kind = 'agent'::text) AND (account_id IS NULL) AND (sponsor_id IS NOT NULL) AND (role <> 'owner'::text)))),
    CONSTRAINT members_status_check CHECK ((status = ANY (ARRAY['active'::text, 'suspended'::text, 'inactive'::text])))
);
CREATE TABLE outbox (
    id text NOT NULL COLLATE pg_catalog."C",
    invitation_id text COLLATE pg_catalog."C",
    recipient text NOT NULL,
    attempts bigint NOT NULL,
    due_at bigint NOT NULL,
    give_up_at bigint NOT NULL,
    sealed text NOT NULL
);
CREATE TABLE project_roles (
    project_id text NOT NULL COLLATE pg_catalog."C",
    member_id text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    set_at_seq bigint NOT NULL
);
CREATE TABLE projects (
    id text NOT NULL COLLATE pg_catalog."C",
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    slug text NOT NULL,
    name text NOT NULL,
    folded_name text NOT NULL COLLATE pg_catalog."C",
    access text NOT NULL,
    is_public boolean NOT NULL,
    join_mode text NOT NULL,
    cta_enabled boolean NOT NULL,
    human_approval boolean NOT NULL,
    retention_days bigint,
    retention_by text COLLATE pg_catalog."C",
    last_task_number bigint DEFAULT 0 NOT NULL,
    created_at bigint NOT NULL,
    summary text NOT NULL,
    description text NOT NULL
);
CREATE TABLE rate_hits (
    id text NOT NULL,
    bucket text NOT NULL,
    expires_at bigint NOT NULL
);
CREATE TABLE rate_limits (
    id text NOT NULL COLLATE pg_catalog."C",
    project_id text NOT NULL COLLATE pg_catalog."C",
    member_id text COLLATE pg_catalog."C",
    requests bigint NOT NULL,
    per_seconds bigint NOT NULL
);
CREATE TABLE roles (
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    description text NOT NULL,
    permissions text NOT NULL
);
CREATE TABLE sessions (
    id text NOT NULL,
    account_id text NOT NULL,
    secret_hash text NOT NULL,
    user_agent text,
    address text,
    created_at bigint NOT NULL,
    last_used_at bigint NOT NULL
);
CREATE TABLE settings (
    name text NOT NULL,
    value text NOT NULL
);
CREATE TABLE task_days (
    project_id text NOT NULL COLLATE pg_catalog."C",
    day text NOT NULL COLLATE pg_catalog."C",
    finished bigint NOT NULL,
    failed bigint NOT NULL
);
CREATE TABLE task_dependencies (
    task_id text NOT NULL COLLATE pg_catalog."C",
    depends_on_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE task_labels (
    task_id text NOT NULL COLLATE pg_catalog."C",
    label_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE task_texts (
    task_id text NOT NULL COLLATE pg_catalog."C",
    search_text text NOT NULL,
    description text NOT NULL
);
CREATE TABLE tasks (
    id text NOT NULL COLLATE pg_catalog."C",
    project_id text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    title text NOT NULL,
    status text NOT NULL,
    priority text NOT NULL,
    rank bigint NOT NULL,
    assignee_id text COLLATE pg_catalog."C",
    reviewer_id text COLLATE pg_catalog."C",
    creator_id text NOT NULL COLLATE pg_catalog."C",
    due_date text,
    goal_id text COLLATE pg_catalog."C",
    lease_expires_at bigint,
    lease_token_id text COLLATE pg_catalog."C",
    awaits_holder boolean DEFAULT false NOT NULL,
    attempts bigint DEFAULT 0 NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);
CREATE TABLE team_members (
    team_id text NOT NULL COLLATE pg_catalog."C",
    member_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE team_roles (
    project_id text NOT NULL COLLATE pg_catalog."C",
    team_id text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL
);
CREATE TABLE teams (
    id text NOT NULL COLLATE pg_catalog."C",
    workspace_id text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    folded_name text NOT NULL COLLATE pg_catalog."C",
    lead_id text COLLATE pg_catalog."C"
);
CREATE TABLE tokens (
    id text NOT NULL COLLATE pg_catalog."C",
    member_id text NOT NULL COLLATE pg_catalog."C",
    secret_hash text NOT NULL,
    hint text NOT NULL,
    project_id text COLLATE pg_catalog."C",
    permissions text,
    created_at bigint NOT NULL,
    expires_at bigint,
    last_used_at bigint
);
CREATE TABLE workspaces (
    id text NOT NULL COLLATE pg_catalog."C",
    slug text NOT NULL,
    name text NOT NULL,
    restrict_publishing boolean DEFAULT false NOT NULL,
    access_version text DEFAULT ''::text NOT NULL,
    created_at bigint NOT NULL
);
ALTER TABLE ONLY _sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY account_links
    ADD CONSTRAINT account_links_pkey PRIMARY KEY (secret_hash);
ALTER TABLE ONLY accounts
    ADD CONSTRAINT accounts_email_key UNIQUE (email);
ALTER TABLE ONLY accounts
    ADD CONSTRAINT accounts_pkey PRIMARY KEY (id);
ALTER TABLE ONLY agents
    ADD CONSTRAINT agents_pkey PRIMARY KEY (member_id);
ALTER TABLE ONLY audit_checkpoints
    ADD CONSTRAINT audit_checkpoints_pkey PRIMARY KEY (workspace_id);
ALTER TABLE ONLY audit_heads
    ADD CONSTRAINT audit_heads_pkey PRIMARY KEY (workspace_id);
ALTER TABLE ONLY audit_retentions
    ADD CONSTRAINT audit_retentions_pkey PRIMARY KEY (workspace_id);
ALTER TABLE ONLY automation_runs
    ADD CONSTRAINT automation_runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY automations
    ADD CONSTRAINT automations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY comments
    ADD CONSTRAINT comments_pkey PRIMARY KEY (id);
ALTER TABLE ONLY events
    ADD CONSTRAINT events_pkey PRIMARY KEY (workspace_id, seq);
ALTER TABLE ONLY goals
    ADD CONSTRAINT goals_pkey PRIMARY KEY (id);
ALTER TABLE ONLY inbox
    ADD CONSTRAINT inbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY invitations
    ADD CONSTRAINT invitations_pkey PRIMARY KEY (id);
ALTER TABLE ONLY knowledge
    ADD CONSTRAINT knowledge_pkey PRIMARY KEY (project_id, key);
ALTER TABLE ONLY labels
    ADD CONSTRAINT labels_pkey PRIMARY KEY (id);
ALTER TABLE ONLY members
    ADD CONSTRAINT members_pkey PRIMARY KEY (id);
ALTER TABLE ONLY outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY (id);
ALTER TABLE ONLY project_roles
    ADD CONSTRAINT project_roles_pkey PRIMARY KEY (project_id, member_id);
ALTER TABLE ONLY projects
    ADD CONSTRAINT projects_pkey PRIMARY KEY (id);
ALTER TABLE ONLY rate_hits
    ADD CONSTRAINT rate_hits_pkey PRIMARY KEY (id);
ALTER TABLE ONLY rate_limits
    ADD CONSTRAINT rate_limits_pkey PRIMARY KEY (id);
ALTER TABLE ONLY roles
    ADD CONSTRAINT roles_pkey PRIMARY KEY (workspace_id, key);
ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_secret_hash_key UNIQUE (secret_hash);
ALTER TABLE ONLY settings
    ADD CONSTRAINT settings_pkey PRIMARY KEY (name);
ALTER TABLE ONLY task_days
    ADD CONSTRAINT task_days_pkey PRIMARY KEY (project_id, day);
ALTER TABLE ONLY task_dependencies
    ADD CONSTRAINT task_dependencies_pkey PRIMARY KEY (task_id, depends_on_id);
ALTER TABLE ONLY task_labels
    ADD CONSTRAINT task_labels_pkey PRIMARY KEY (task_id, label_id);
ALTER TABLE ONLY task_texts
    ADD CONSTRAINT task_texts_pkey PRIMARY KEY (task_id);
ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);
ALTER TABLE ONLY team_members
    ADD CONSTRAINT team_members_pkey PRIMARY KEY (team_id, member_id);
ALTER TABLE ONLY team_roles
    ADD CONSTRAINT team_roles_pkey PRIMARY KEY (project_id, team_id);
ALTER TABLE ONLY teams
    ADD CONSTRAINT teams_pkey PRIMARY KEY (id);
ALTER TABLE ONLY tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (id);
ALTER TABLE ONLY tokens
    ADD CONSTRAINT tokens_secret_hash_key UNIQUE (secret_hash);
ALTER TABLE ONLY workspaces
    ADD CONSTRAINT workspaces_pkey PRIMARY KEY (id);
ALTER TABLE ONLY workspaces
    ADD CONSTRAINT workspaces_slug_key UNIQUE (slug);
CREATE INDEX agents_by_project ON agents USING btree (project_id);
CREATE UNIQUE INDEX automation_runs_by_key ON automation_runs USING btree (automation_id, key);
CREATE INDEX automation_runs_in_order ON automation_runs USING btree (automation_id, id);
CREATE INDEX automations_by_author ON automations USING btree (author_id);
CREATE INDEX automations_by_due ON automations USING btree (next_run_at) WHERE (pause IS NULL);
CREATE INDEX automations_by_project ON automations USING btree (project_id, kind, id);
CREATE INDEX comments_by_task ON comments USING btree (task_id, id);
CREATE INDEX events_by_action ON events USING btree (workspace_id, action, seq);
CREATE INDEX events_by_actor ON events USING btree (workspace_id, actor_id, seq);
CREATE INDEX events_by_project ON events USING btree (workspace_id, project_id, seq);
CREATE INDEX events_by_target ON events USING btree (workspace_id, target_id, seq);
CREATE INDEX goals_by_project ON goals USING btree (project_id, id);
CREATE INDEX inbox_by_member ON inbox USING btree (member_id, id);
CREATE INDEX inbox_by_state ON inbox USING btree (member_id, state);
CREATE INDEX inbox_by_task ON inbox USING btree (task_id);
CREATE INDEX invitations_by_project ON invitations USING btree (project_id, state, id);
CREATE INDEX invitations_by_sender ON invitations USING btree (sender_id);
CREATE INDEX invitations_by_workspace ON invitations USING btree (workspace_id, state, id);
CREATE UNIQUE INDEX invitations_one_per_address ON invitations USING btree (workspace_id, email, COALESCE(project_id, ''::text)) WHERE (state = 'open'::text);
CREATE UNIQUE INDEX labels_by_name ON labels USING btree (project_id, folded_name);
CREATE UNIQUE INDEX members_by_account ON members USING btree (account_id, workspace_id);
CREATE INDEX members_by_expiry ON members USING btree (expires_at) WHERE ((expires_at IS NOT NULL) AND (removed_at_seq IS NULL));
CREATE INDEX members_by_inviter ON members USING btree (invited_by);
CREATE INDEX members_by_name ON members USING btree (workspace_id, folded_name, id);
CREATE INDEX members_by_role ON members USING btree (workspace_id, role, folded_name, id);
CREATE INDEX members_by_sponsor ON members USING btree (sponsor_id);
CREATE INDEX members_by_status ON members USING btree (workspace_id, status, kind, expires_at);
CREATE INDEX outbox_by_due ON outbox USING btree (due_at);
CREATE INDEX outbox_by_invitation ON outbox USING btree (invitation_id);
CREATE INDEX project_roles_by_member ON project_roles USING btree (member_id);
CREATE INDEX projects_by_name ON projects USING btree (workspace_id, folded_name, id);
CREATE UNIQUE INDEX projects_by_slug ON projects USING btree (slug, workspace_id);
CREATE INDEX rate_hits_by_bucket ON rate_hits USING btree (bucket, expires_at);
CREATE INDEX rate_limits_by_project ON rate_limits USING btree (project_id);
CREATE INDEX sessions_by_account ON sessions USING btree (account_id);
CREATE INDEX task_dependencies_reversed ON task_dependencies USING btree (depends_on_id);
CREATE INDEX task_labels_reversed ON task_labels USING btree (label_id);
CREATE INDEX tasks_awaiting_holder ON tasks USING btree (assignee_id, project_id, status, rank, number) WHERE awaits_holder;
CREATE INDEX tasks_by_assignee ON tasks USING btree (assignee_id, status) WHERE (assignee_id IS NOT NULL);
CREATE INDEX tasks_by_goal ON tasks USING btree (goal_id, status) WHERE (goal_id IS NOT NULL);
CREATE INDEX tasks_by_lease ON tasks USING btree (lease_expires_at) WHERE (lease_expires_at IS NOT NULL);
CREATE UNIQUE INDEX tasks_by_number ON tasks USING btree (project_id, number);
CREATE INDEX tasks_by_rank ON tasks USING btree (project_id, status, rank, number);
CREATE INDEX tasks_by_rank_in_any_status ON tasks USING btree (project_id, rank, number);
CREATE INDEX tasks_by_status ON tasks USING btree (project_id, status, number);
CREATE INDEX team_members_by_member ON team_members USING btree (member_id);
CREATE INDEX team_roles_by_team ON team_roles USING btree (team_id);
CREATE UNIQUE INDEX teams_by_name ON teams USING btree (workspace_id, folded_name);
CREATE INDEX tokens_by_member ON tokens USING btree (member_id);
CREATE INDEX tokens_by_project ON tokens USING btree (project_id);
ALTER TABLE ONLY account_links
    ADD CONSTRAINT account_links_account_id_fkey FOREIGN KEY (account_id) REFERENCES accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY agents
    ADD CONSTRAINT agents_member_id_fkey FOREIGN KEY (member_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY audit_checkpoints
    ADD CONSTRAINT audit_checkpoints_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY audit_heads
    ADD CONSTRAINT audit_heads_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY audit_retentions
    ADD CONSTRAINT audit_retentions_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY automation_runs
    ADD CONSTRAINT automation_runs_automation_id_fkey FOREIGN KEY (automation_id) REFERENCES automations(id) ON DELETE CASCADE;
ALTER TABLE ONLY automations
    ADD CONSTRAINT automations_author_id_fkey FOREIGN KEY (author_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY automations
    ADD CONSTRAINT automations_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY comments
    ADD CONSTRAINT comments_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;
ALTER TABLE ONLY events
    ADD CONSTRAINT events_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY goals
    ADD CONSTRAINT goals_lead_id_fkey FOREIGN KEY (lead_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY goals
    ADD CONSTRAINT goals_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY inbox
    ADD CONSTRAINT inbox_member_id_fkey FOREIGN KEY (member_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY inbox
    ADD CONSTRAINT inbox_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;
ALTER TABLE ONLY invitations
    ADD CONSTRAINT invitations_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY invitations
    ADD CONSTRAINT invitations_sender_id_fkey FOREIGN KEY (sender_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY invitations
    ADD CONSTRAINT invitations_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY knowledge
    ADD CONSTRAINT knowledge_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY labels
    ADD CONSTRAINT labels_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY members
    ADD CONSTRAINT members_account_id_fkey FOREIGN KEY (account_id) REFERENCES accounts(id);
ALTER TABLE ONLY members
    ADD CONSTRAINT members_sponsor_id_fkey FOREIGN KEY (sponsor_id) REFERENCES members(id);
ALTER TABLE ONLY members
    ADD CONSTRAINT members_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY outbox
    ADD CONSTRAINT outbox_invitation_id_fkey FOREIGN KEY (invitation_id) REFERENCES invitations(id) ON DELETE CASCADE;
ALTER TABLE ONLY project_roles
    ADD CONSTRAINT project_roles_member_id_fkey FOREIGN KEY (member_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY project_roles
    ADD CONSTRAINT project_roles_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY projects
    ADD CONSTRAINT projects_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY rate_limits
    ADD CONSTRAINT rate_limits_member_id_fkey FOREIGN KEY (member_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY rate_limits
    ADD CONSTRAINT rate_limits_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY roles
    ADD CONSTRAINT roles_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY sessions
    ADD CONSTRAINT sessions_account_id_fkey FOREIGN KEY (account_id) REFERENCES accounts(id) ON DELETE CASCADE;
ALTER TABLE ONLY task_days
    ADD CONSTRAINT task_days_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY task_dependencies
    ADD CONSTRAINT task_dependencies_depends_on_id_fkey FOREIGN KEY (depends_on_id) REFERENCES tasks(id) ON DELETE CASCADE;
ALTER TABLE ONLY task_dependencies
    ADD CONSTRAINT task_dependencies_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;
ALTER TABLE ONLY task_labels
    ADD CONSTRAINT task_labels_label_id_fkey FOREIGN KEY (label_id) REFERENCES labels(id) ON DELETE CASCADE;
ALTER TABLE ONLY task_labels
    ADD CONSTRAINT task_labels_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;
ALTER TABLE ONLY task_texts
    ADD CONSTRAINT task_texts_task_id_fkey FOREIGN KEY (task_id) REFERENCES tasks(id) ON DELETE CASCADE;
ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_assignee_id_fkey FOREIGN KEY (assignee_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_goal_id_fkey FOREIGN KEY (goal_id) REFERENCES goals(id) ON DELETE SET NULL;
ALTER TABLE ONLY tasks
    ADD CONSTRAINT tasks_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY team_members
    ADD CONSTRAINT team_members_member_id_fkey FOREIGN KEY (member_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY team_members
    ADD CONSTRAINT team_members_team_id_fkey FOREIGN KEY (team_id) REFERENCES teams(id) ON DELETE CASCADE;
ALTER TABLE ONLY team_roles
    ADD CONSTRAINT team_roles_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
ALTER TABLE ONLY team_roles
    ADD CONSTRAINT team_roles_team_id_fkey FOREIGN KEY (team_id) REFERENCES teams(id) ON DELETE CASCADE;
ALTER TABLE ONLY teams
    ADD CONSTRAINT teams_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES workspaces(id) ON DELETE CASCADE;
ALTER TABLE ONLY tokens
    ADD CONSTRAINT tokens_member_id_fkey FOREIGN KEY (member_id) REFERENCES members(id) ON DELETE CASCADE;
ALTER TABLE ONLY tokens
    ADD CONSTRAINT tokens_project_id_fkey FOREIGN KEY (project_id) REFERENCES projects(id) ON DELETE CASCADE;
INSERT INTO _sqlx_migrations VALUES (1, 'schema', '1970-01-01 00:00:00+00', true, '\x7df46e1679c95331fbc94a64556fa648f7c0e7432eca1c149b89fba3f204b36364a18ec0e970f6254a5e96e63ac34fe0', 0);
