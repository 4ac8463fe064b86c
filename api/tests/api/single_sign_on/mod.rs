mod answers;
mod linking;
mod newcomers;
