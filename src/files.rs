//! Reads and writes files: encodings, gzip, limits and atomic replacement.
