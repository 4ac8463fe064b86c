-- A task that was deleted before this migration returns with its priority, 0 to 3, as its rank.
CREATE TRIGGER tasks_spread_rank AFTER INSERT ON tasks WHEN new.rank BETWEEN 0 AND 3 BEGIN
    UPDATE tasks SET rank = rank * 1152921504606846976 + 576460752303423488 + number * 268435456 WHERE id = new.id;
END;
