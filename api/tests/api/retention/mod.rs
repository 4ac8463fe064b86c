mod audit_log;
mod tasks;
