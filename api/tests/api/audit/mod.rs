mod entries;
mod export;
mod tampering;
