-- Every fact that has decided anyone's rights. A row holds until a later one has the same kind, subject and object, and
-- a null `value` ends the fact.
CREATE TABLE access_history (
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    n BIGINT NOT NULL,
    at BIGINT NOT NULL,
    kind SORT_TEXT NOT NULL,
    subject SORT_TEXT NOT NULL,
    object SORT_TEXT NOT NULL,
    -- For a member: copies from `value`, by which a past list is ordered and narrowed.
    folded_name SORT_TEXT,
    role TEXT,
    -- JSON, as is `cause`: the audit entry of the change.
    value TEXT,
    cause TEXT,
    hmac TEXT NOT NULL,
    PRIMARY KEY (workspace_id, n)
);
CREATE INDEX access_history_by_subject ON access_history (workspace_id, kind, subject, object, n);
CREATE INDEX access_history_by_object ON access_history (workspace_id, kind, object, n);
CREATE INDEX access_history_by_name ON access_history (workspace_id, kind, folded_name, subject);
CREATE INDEX access_history_by_time ON access_history (workspace_id, at, n);

-- Seals which rows a history has. `seq` is the last audit entry that they account for.
CREATE TABLE access_history_heads (
    workspace_id SORT_TEXT PRIMARY KEY REFERENCES workspaces (id) ON DELETE CASCADE,
    since BIGINT NOT NULL,
    last_n BIGINT NOT NULL,
    last_at BIGINT NOT NULL,
    seq BIGINT NOT NULL,
    schema_version BIGINT NOT NULL,
    row_count BIGINT NOT NULL,
    digest TEXT NOT NULL,
    seal TEXT NOT NULL
);

-- `earlier` lists, as JSON, the roles that apply in turn once `role` has ended.
ALTER TABLE project_roles ADD COLUMN expires_at BIGINT;
ALTER TABLE project_roles ADD COLUMN earlier TEXT;
CREATE INDEX project_roles_ending ON project_roles (expires_at) WHERE expires_at IS NOT NULL;
ALTER TABLE team_members ADD COLUMN expires_at BIGINT;
CREATE INDEX team_members_ending ON team_members (expires_at) WHERE expires_at IS NOT NULL;

-- These are decisions too, and take their ids from the same series.
CREATE TABLE access_requests (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    role TEXT NOT NULL,
    hours BIGINT,
    status TEXT NOT NULL,
    answer TEXT,
    answered_by SORT_TEXT,
    granted_until BIGINT,
    created_at BIGINT NOT NULL,
    ended_at BIGINT,
    reason TEXT
);
CREATE INDEX access_requests_by_workspace ON access_requests (workspace_id, id);
CREATE INDEX access_requests_by_project ON access_requests (project_id);
CREATE UNIQUE INDEX access_requests_pending ON access_requests (member_id, project_id) WHERE status = 'pending';

CREATE TABLE invitation_teams (
    invitation_id SORT_TEXT NOT NULL REFERENCES invitations (id) ON DELETE CASCADE,
    team_id SORT_TEXT NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
    PRIMARY KEY (invitation_id, team_id)
);
CREATE INDEX invitation_teams_by_team ON invitation_teams (team_id);

ALTER TABLE workspaces ADD COLUMN agent_creation TEXT NOT NULL DEFAULT 'anyone';

-- The projects that each guest's agent can read, whose owners were told so at the audit entry `seq`.
CREATE TABLE guest_agent_reads (
    agent_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    project_id SORT_TEXT NOT NULL REFERENCES projects (id) ON DELETE CASCADE,
    workspace_id SORT_TEXT NOT NULL,
    seq BIGINT NOT NULL,
    PRIMARY KEY (agent_id, project_id)
);
CREATE INDEX guest_agent_reads_by_workspace ON guest_agent_reads (workspace_id, seq);
CREATE INDEX guest_agent_reads_by_project ON guest_agent_reads (project_id);

ALTER TABLE members ADD COLUMN last_active_at BIGINT;
UPDATE members SET last_active_at =
    CASE WHEN kind = 'human' THEN joined_at ELSE (SELECT last_seen_at FROM agents WHERE member_id = members.id) END;
-- What time, a trigger or a change to their account did in a member's name is not their activity here.
UPDATE members SET last_active_at = latest.at
FROM (
    SELECT actor_id, MAX(at) AS at FROM events
    WHERE address IS NOT NULL AND action NOT IN ('membership.renamed', 'membership.verified', 'trigger.fired')
      AND NOT (action LIKE 'task.%' AND actor_id IN (SELECT author_id FROM automations))
    GROUP BY actor_id
) AS latest
WHERE latest.actor_id = members.id AND latest.at > COALESCE(members.last_active_at, 0);
-- A sign-in does not say where it was used, so it counts only for someone with a single workspace.
UPDATE members SET last_active_at = latest.at
FROM (SELECT account_id, MAX(last_used_at) AS at FROM sessions GROUP BY account_id) AS latest
WHERE latest.account_id = members.account_id AND latest.at > members.last_active_at AND members.status = 'active'
  AND NOT EXISTS (SELECT 1 FROM members other WHERE other.account_id = members.account_id AND other.id <> members.id);
