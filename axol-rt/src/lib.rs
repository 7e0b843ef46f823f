//! The runtime of compiled axol programs.
