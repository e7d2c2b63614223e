//! HiGHS's own options.

use std::ffi::CString;

use highs_sys as ffi;

use crate::options::{self, Given, Guards};
use crate::{Error, Limit};

const GUARDS: Guards = &[
    (&["*_tolerance", "*_matrix_value", "infinite_*"], options::TOLERANCE),
    (
        &["objective_bound", "objective_target", "mip_abs_gap", "cost_scale_factor"],
        options::OBJECTIVE,
    ),
    (&["solve_relaxation", "user_*", "icrash*", "run_centring"], options::PROOF),
    (&["read_solution_file", "read_basis_file"], options::PROCESS),
];

/// The values of `solver` and its like that solve an LP only roughly.
const FIRST_ORDER: [&str; 2] = ["pdlp", "hipdlp"];

pub(super) fn set(highs: &mut highs::Model, option: Given<'_>) -> Result<(), Error> {
    let name = CString::new(option.name).map_err(|_| option.unknown())?;
    let (highs, name, mut kind) = (highs.as_mut_ptr(), name.as_ptr(), 0);
    // SAFETY: the solver is live, the name is a C string, and it writes one integer.
    if unsafe { ffi::Highs_getOptionType(highs, name, &mut kind) } == ffi::STATUS_ERROR {
        return Err(option.unknown());
    }
    option.pass(GUARDS, option.name)?;
    // HiGHS takes a value in any case, and with padding.
    let value = option.value.trim().to_lowercase();
    if option.name.ends_with("solver") && FIRST_ORDER.contains(&&*value) {
        return Err(option.guarded(options::PROOF));
    }
    let refused = || option.bad_value("the solver does not take that value");
    let text = CString::new(option.value).map_err(|_| refused())?;
    // SAFETY: the solver is live, and copies the name and the value.
    let status = unsafe {
        match kind {
            ffi::kHighsOptionTypeBool => {
                ffi::Highs_setBoolOptionValue(highs, name, option.flag()?.into())
            }
            ffi::kHighsOptionTypeInt => ffi::Highs_setIntOptionValue(highs, name, option.whole()?),
            ffi::kHighsOptionTypeDouble => {
                ffi::Highs_setDoubleOptionValue(highs, name, option.number()?)
            }
            _ => ffi::Highs_setStringOptionValue(highs, name, text.as_ptr()),
        }
    };
    if status == ffi::STATUS_OK { Ok(()) } else { Err(refused()) }
}

/// The last value that these options give a number.
pub(super) fn number(options: &[(String, String)], name: &str) -> Option<f64> {
    options.iter().rfind(|option| option.0 == name)?.1.parse().ok()
}

/// HiGHS has one status for its limits on nodes, leaves and solutions.
pub(super) fn search_limit(options: &[(String, String)], nodes: Option<u64>) -> Limit {
    let has_all_nodes =
        number(options, "mip_max_nodes").is_some_and(|most| nodes >= Some(most as u64));
    match number(options, "mip_max_improving_sols") {
        Some(_) if !has_all_nodes => Limit::Solutions,
        _ => Limit::Nodes,
    }
}
