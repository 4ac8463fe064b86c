mod joining;
mod secrecy;
