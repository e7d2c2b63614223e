//! Tells this crate's tests, and the build scripts of crates that use it, where SCIP is.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Ok(directory) = env::var("DEP_SCIP_LIBDIR") {
        // Dependents read this as DEP_ICNPLAN_BACKENDS_SCIP_LINK_ARG. Unlike the newer RUNPATH,
        // an RPATH also finds the libraries that libscip itself needs.
        let linux = env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux");
        let tags = if linux { ",--disable-new-dtags" } else { "" };
        let argument = format!("-Wl,-rpath,{directory}{tags}");
        println!("cargo::rustc-link-arg={argument}");
        println!("cargo::metadata=scip_link_arg={argument}");
    }
}
