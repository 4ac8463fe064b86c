mod creation;
mod passwords;
mod sessions;
mod sign_in;
