//! CBC's own parameters. It passes over one that it does not know, so they are checked here.

use std::ffi::{CStr, CString, c_char, c_int};
use std::time::Duration;

use coin_cbc::raw;
use coin_cbc_sys::Cbc_Model;

use super::{NAME, pointer};
use crate::Error;
use crate::options::{self, Given, Guards, given, is_among};

const GUARDS: Guards = &[
    (&["*tolerance", "increment"], options::TOLERANCE),
    (&["cutoff", "allowablegap", "pumpcutoff", "pumpincrement"], options::OBJECTIVE),
    (&["threads", "timemode", "direction"], options::PROCESS),
];

/// Preprocessing gives false proofs of infeasibility, probing cuts the optimum off about one small
/// random model in 3,000, and zero-half cuts abort on very large coefficients.
pub(super) const ALWAYS_OFF: [&str; 3] = ["preprocess", "probingcuts", "zerohalfcuts"];

/// Many of CBC's parameters are experiments that fix columns or cut an LP short, so only those that
/// choose among sound steps are let through.
const SOUND: &[&str] = &[
    "seconds",
    "maxnodes",
    "maxsolutions",
    "ratiogap",
    "loglevel",
    "sloglevel",
    "random*",
    "*cuts",
    "cutsonoff",
    "cutdepth",
    "cutlength",
    "slowcutpasses",
    "heuristicsonoff",
    "greedyheuristic",
    "roundingheuristic",
    "naiveheuristics",
    "diving*",
    "rins",
    "rens",
    "dins",
    "vnd*",
    "combine*",
    "pivotand*",
    "proximitysearch",
    "feasibilitypump",
    "passfeasibilitypump",
    "pumptune",
    "nodestrategy",
    "coststrategy",
    "strongbranching",
    "trustpseudocosts",
    "presolve",
    "scaling",
    "perturbation",
    "dualpivot",
    "primalpivot",
];

/// What `icnplan_cbc_check` returns.
const KNOWN: c_int = 0;
const UNKNOWN: c_int = 1;

unsafe extern "C" {
    fn icnplan_cbc_check(
        cbc: *mut Cbc_Model,
        name: *const c_char,
        value: *const c_char,
        full_name: *mut c_char,
        room: usize,
    ) -> c_int;
}

/// Checked parameters, each under its full name in lower case.
pub(super) struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub(super) fn new(options: &[(String, String)]) -> Result<Self, Error> {
        if options.is_empty() {
            return Ok(Self(Vec::new()));
        }
        let cbc = raw::Model::new();
        let named = |option| Ok((checked_name(&cbc, option)?, option.value.to_owned()));
        given(NAME, options).map(named).collect::<Result<_, _>>().map(Self)
    }

    /// All but the time limit, which CBC is never told.
    pub(super) fn for_cbc(&self) -> impl Iterator<Item = &(String, String)> {
        self.0.iter().filter(|(name, _)| name != "seconds")
    }

    pub(super) fn time_limit(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.value("seconds")?.parse().ok()?).ok()
    }

    pub(super) fn has_gap(&self) -> bool {
        self.value("ratiogap").is_some()
    }

    fn value(&self, name: &str) -> Option<&str> {
        self.0.iter().rfind(|parameter| parameter.0 == name).map(|parameter| &*parameter.1)
    }
}

fn checked_name(cbc: &raw::Model, option: Given<'_>) -> Result<String, Error> {
    let refused = || option.bad_value("the solver does not take that value");
    let name = CString::new(option.name).map_err(|_| option.unknown())?;
    let value = CString::new(option.value).map_err(|_| refused())?;
    let mut full = [0_u8; 64];
    // SAFETY: the model is live, both texts are C strings, and it writes within the room given.
    let code = unsafe {
        let (buffer, room) = (full.as_mut_ptr().cast(), full.len());
        icnplan_cbc_check(pointer(cbc), name.as_ptr(), value.as_ptr(), buffer, room)
    };
    let full = CStr::from_bytes_until_nul(&full).ok().filter(|_| code != UNKNOWN);
    let full = full.ok_or_else(|| option.unknown())?.to_string_lossy().to_lowercase();
    option.pass(GUARDS, &full)?;
    let is_sound = match ALWAYS_OFF.contains(&&*full) {
        true => option.value.eq_ignore_ascii_case("off"),
        false => is_among(SOUND, &full),
    };
    match code {
        KNOWN if is_sound => Ok(full),
        KNOWN => Err(option.guarded(options::PROOF)),
        _ => Err(refused()),
    }
}
