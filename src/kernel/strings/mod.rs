//! The keys of many strings at once.
