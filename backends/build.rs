//! Compiles the bridge to CBC's C++ API, and passes on where SCIP's shared library is.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "cbc")]
    compile_cbc_bridge();
    if let Ok(directory) = env::var("DEP_SCIP_LIBDIR") {
        find_scip_at_run_time(&directory);
    }
}

#[cfg(feature = "cbc")]
fn compile_cbc_bridge() {
    const SOURCE: &str = "src/engines/cbc/cbc.cpp";
    println!("cargo::rerun-if-changed={SOURCE}");
    let cbc = pkg_config::Config::new().range_version("2.10".."2.11").probe("cbc");
    let cbc = cbc.unwrap_or_else(|error| {
        panic!("the cbc feature needs CBC 2.10: on Debian, install coinor-libcbc-dev\n{error}")
    });
    let mut build = cc::Build::new();
    build.cpp(true).std("c++14").warnings(false).includes(cbc.include_paths);
    build.file(SOURCE).compile("icnplan_cbc");
}

fn find_scip_at_run_time(directory: &str) {
    // Unlike the newer RUNPATH, an RPATH also finds the libraries that libscip itself needs.
    let linux = env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux");
    let tags = if linux { ",--disable-new-dtags" } else { "" };
    let argument = format!("-Wl,-rpath,{directory}{tags}");
    println!("cargo::rustc-link-arg={argument}");
    // The build scripts of dependents read this as DEP_ICNPLAN_BACKENDS_SCIP_LINK_ARG.
    println!("cargo::metadata=scip_link_arg={argument}");
}
