mod change;
mod guards;
mod list;
