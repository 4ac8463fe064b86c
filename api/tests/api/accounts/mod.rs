mod address;
mod creation;
mod deletion;
mod passwords;
mod sessions;
mod sign_in;
