mod accept;
mod lifetime;
mod offers;
mod send;

const GONE: &str = "invitation_consumed_or_expired";
