mod accept;
mod lifetime;
mod send;

const GONE: &str = "invitation_consumed_or_expired";
