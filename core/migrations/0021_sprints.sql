-- Every estimate here is in thousandths.
CREATE TABLE task_estimates (
    task_id SORT_TEXT PRIMARY KEY REFERENCES tasks (id) ON DELETE CASCADE,
    estimate BIGINT NOT NULL
);
ALTER TABLE goal_pruned_tasks ADD COLUMN estimate BIGINT NOT NULL DEFAULT 0;

-- The goals that have a start date.
CREATE TABLE sprints (
    goal_id SORT_TEXT PRIMARY KEY REFERENCES goals (id) ON DELETE CASCADE,
    start_date TEXT NOT NULL
);

-- How each ended sprint stood at its end.
CREATE TABLE sprint_ends (
    goal_id SORT_TEXT PRIMARY KEY REFERENCES goals (id) ON DELETE CASCADE,
    ended_at BIGINT NOT NULL,
    next_goal_id SORT_TEXT REFERENCES goals (id) ON DELETE SET NULL,
    -- A job has yet to move some of its unfinished tasks.
    is_carrying_over BOOLEAN NOT NULL,
    done BIGINT NOT NULL,
    total BIGINT NOT NULL,
    -- JSON: its totals, its days and the load of each member, who is named by id.
    figures TEXT NOT NULL
);
CREATE INDEX sprint_ends_by_next_goal ON sprint_ends (next_goal_id) WHERE next_goal_id IS NOT NULL;

-- By how much a goal's totals moved in the quarter of an hour that begins `at`. Every zone's day begins on such a quarter.
CREATE TABLE goal_changes (
    goal_id SORT_TEXT NOT NULL REFERENCES goals (id) ON DELETE CASCADE,
    at BIGINT NOT NULL,
    tasks BIGINT NOT NULL,
    tasks_done BIGINT NOT NULL,
    estimate BIGINT NOT NULL,
    estimate_done BIGINT NOT NULL,
    PRIMARY KEY (goal_id, at)
);
CREATE INDEX goal_changes_by_time ON goal_changes (at);

-- For the time before, each task counts from its creation, and as done from the time that its rank holds.
INSERT INTO goal_changes (goal_id, at, tasks, tasks_done, estimate, estimate_done)
SELECT goal_id, at, SUM(added), SUM(finished), 0, 0 FROM (
    SELECT goal_id, created_at / 900000000 * 900000000 AS at, 1 AS added, 0 AS finished
    FROM tasks WHERE goal_id IS NOT NULL AND status <> 'cancelled'
    UNION ALL
    SELECT goal_id, (9223372036854775807 - rank) / 900000000 * 900000000, 0, 1
    FROM tasks WHERE goal_id IS NOT NULL AND status = 'done'
) AS earlier GROUP BY goal_id, at;

-- The ranks 0 to 3 leave no room between two tasks. This spreads them out, in the same order: see `work/tasks/ranks.rs`.
UPDATE tasks SET rank = rank * 1152921504606846976 + 576460752303423488 + number * 268435456 WHERE rank BETWEEN 0 AND 3;
