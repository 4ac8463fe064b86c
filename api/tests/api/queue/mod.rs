mod commands;
mod overview;
mod rate_limits;
