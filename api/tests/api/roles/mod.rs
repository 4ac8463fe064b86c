mod ceiling;
mod deletion;
mod editing;
