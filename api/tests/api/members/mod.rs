mod change;
mod expiry;
mod guards;
mod list;
mod preview;
mod reuse;
mod review;
mod several;
