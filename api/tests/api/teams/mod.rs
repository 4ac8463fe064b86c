mod ceiling;
mod editing;
mod rights;
