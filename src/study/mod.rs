//! Sweeps the options of a plan over seeded runs.
