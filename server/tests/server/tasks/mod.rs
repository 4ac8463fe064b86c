mod actions;
mod board;
mod comments;
mod dependencies;
mod editing;
mod inbox;
mod lists;
mod lost_access;
