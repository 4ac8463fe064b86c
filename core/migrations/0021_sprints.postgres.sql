-- A server of 0.1.0 writes an unfinished task's priority, 0 to 3, as its rank. This spreads it out as the migration does,
-- and keeps the place of a task whose priority stays the same.
CREATE FUNCTION spread_rank() RETURNS TRIGGER LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'UPDATE' AND old.rank > 3 AND old.rank / 1152921504606846976 = new.rank THEN
        new.rank := old.rank;
    ELSE
        new.rank := new.rank * 1152921504606846976 + 576460752303423488 + new.number * 268435456;
    END IF;
    RETURN new;
END $$;

CREATE TRIGGER tasks_spread_rank BEFORE INSERT OR UPDATE OF rank ON tasks
FOR EACH ROW WHEN (new.rank BETWEEN 0 AND 3) EXECUTE FUNCTION spread_rank();
