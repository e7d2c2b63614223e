//! Reads instances, topologies and tables, and draws what they leave out.
