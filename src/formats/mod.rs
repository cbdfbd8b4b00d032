//! Files in other formats, and files as text.

pub mod file;
