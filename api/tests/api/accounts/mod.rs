mod address;
mod creation;
mod deletion;
mod passwords;
mod second_factors;
mod sessions;
mod sign_in;
