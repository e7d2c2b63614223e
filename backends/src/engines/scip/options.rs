//! SCIP's own parameters.

use std::ffi::{CString, c_char};

use russcip::ffi;

use crate::Error;
use crate::options::{self, Given, Guards};

const GUARDS: Guards = &[
    (&["numerics/*", "lp/check*"], options::TOLERANCE),
    (
        &["constraints/components/feastolfactor", "constraints/linear/checkrelmaxabs"],
        options::TOLERANCE,
    ),
    (&["propagating/obbt/dualfeastol", "benders/solutiontol"], options::TOLERANCE),
    (
        &["limits/absgap", "limits/primal", "limits/dual", "limits/objectivestop"],
        options::OBJECTIVE,
    ),
    (
        &["constraints/countsols/*", "constraints/benders*", "decomposition/*", "reoptimization/*"],
        options::PROOF,
    ),
    (&["misc/catchctrlc", "timing/enabled", "exact/*", "certificate/*"], options::PROCESS),
];

pub(super) fn set<T>(scip: &russcip::Model<T>, option: Given<'_>) -> Result<(), Error> {
    let (scip, name) = (scip.scip_ptr(), CString::new(option.name).map_err(|_| option.unknown())?);
    // SAFETY: the solver is live, and the name is a C string.
    let parameter = unsafe { ffi::SCIPgetParam(scip, name.as_ptr()) };
    if parameter.is_null() {
        return Err(option.unknown());
    }
    option.pass(GUARDS, option.name)?;
    if option.name == "presolving/milp/threads" && option.value != "1" {
        return Err(option.guarded("icnplan runs it on one thread"));
    }
    let refused = || option.bad_value("the solver does not take that value");
    let text = CString::new(option.value).map_err(|_| refused())?;
    // Asking first spares the user SCIP's own complaint, which it prints on standard error.
    macro_rules! change {
        ($is_valid:ident, $change:ident, $value:expr) => {{
            let value = $value;
            (ffi::$is_valid(scip, parameter, value) != 0)
                .then(|| ffi::$change(scip, parameter, value))
        }};
    }
    // SAFETY: the parameter is this solver's, and each call is the one for its type.
    let code = unsafe {
        match ffi::SCIPparamGetType(parameter) {
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_BOOL => {
                change!(SCIPisBoolParamValid, SCIPchgBoolParam, option.flag()?.into())
            }
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_INT => {
                change!(SCIPisIntParamValid, SCIPchgIntParam, option.whole()?)
            }
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_LONGINT => {
                change!(SCIPisLongintParamValid, SCIPchgLongintParam, option.whole()?)
            }
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_REAL => {
                change!(SCIPisRealParamValid, SCIPchgRealParam, option.number()?)
            }
            ffi::SCIP_ParamType_SCIP_PARAMTYPE_CHAR => match *text.as_bytes() {
                [letter] => change!(SCIPisCharParamValid, SCIPchgCharParam, letter as c_char),
                _ => None,
            },
            _ => change!(SCIPisStringParamValid, SCIPchgStringParam, text.as_ptr()),
        }
    };
    if code == Some(ffi::SCIP_Retcode_SCIP_OKAY) { Ok(()) } else { Err(refused()) }
}
