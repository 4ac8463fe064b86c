mod activity;
mod deletion;
mod invitations;
mod knowledge;
mod labels_and_goals;
mod members;
mod search;
mod slugs;
