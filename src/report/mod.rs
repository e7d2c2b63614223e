//! Shows a plan as one self-contained page.
