mod entries;
mod tampering;
