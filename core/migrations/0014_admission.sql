-- A domain whose addresses get `role`, or a provider's group whose people get a place on `team_id`.
CREATE TABLE admission_rules (
    id SORT_TEXT PRIMARY KEY,
    workspace_id SORT_TEXT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    -- The domain or the group.
    name SORT_TEXT NOT NULL,
    -- Null for a group, and once the role was deleted.
    role TEXT,
    team_id SORT_TEXT REFERENCES teams (id) ON DELETE CASCADE,
    granter_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    is_ended BOOLEAN NOT NULL DEFAULT FALSE,
    version BIGINT NOT NULL
);
CREATE UNIQUE INDEX admission_rules_once ON admission_rules (workspace_id, name, COALESCE(team_id, ''));
CREATE INDEX admission_rules_by_name ON admission_rules (name);
CREATE INDEX admission_rules_by_team ON admission_rules (team_id);
CREATE INDEX admission_rules_by_granter ON admission_rules (granter_id);

-- The places that a group's rule gave, which are the only ones that it takes back.
CREATE TABLE mapped_places (
    member_id SORT_TEXT NOT NULL,
    team_id SORT_TEXT NOT NULL,
    rule_id SORT_TEXT NOT NULL REFERENCES admission_rules (id) ON DELETE CASCADE,
    PRIMARY KEY (member_id, team_id),
    FOREIGN KEY (team_id, member_id) REFERENCES team_members (team_id, member_id) ON DELETE CASCADE
);
CREATE INDEX mapped_places_by_rule ON mapped_places (rule_id);

-- The places that someone ended by hand, which no group gives back.
CREATE TABLE withdrawn_places (
    member_id SORT_TEXT NOT NULL REFERENCES members (id) ON DELETE CASCADE,
    team_id SORT_TEXT NOT NULL REFERENCES teams (id) ON DELETE CASCADE,
    PRIMARY KEY (member_id, team_id)
);
CREATE INDEX withdrawn_places_by_team ON withdrawn_places (team_id);
