//! Lets the module find SCIP's shared library when it is imported.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(argument) = std::env::var("DEP_ICNPLAN_BACKENDS_SCIP_LINK_ARG") {
        println!("cargo::rustc-link-arg={argument}");
    }
}
