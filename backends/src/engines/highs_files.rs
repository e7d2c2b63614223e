//! HiGHS's own reader and writer, for benchmarks to compare ours with.
#![allow(unsafe_code)]

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use highs_sys as ffi;

use crate::Error;

/// A model that HiGHS has read.
pub struct Loaded(highs::Model);

impl Loaded {
    /// Reads an MPS or LP file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let mut highs = highs::Model::new(highs::ColProblem::default());
        // SAFETY: the solver is live, and the path is a C string.
        with_path(path, |path| unsafe { ffi::Highs_readModel(highs.as_mut_ptr(), path.as_ptr()) })?;
        Ok(Self(highs))
    }

    /// Writes the model in the format of the path's extension.
    pub fn write(&mut self, path: &Path) -> Result<(), Error> {
        // SAFETY: the solver is live, and the path is a C string.
        with_path(path, |path| unsafe { ffi::Highs_writeModel(self.0.as_mut_ptr(), path.as_ptr()) })
    }

    /// The numbers of columns, rows and nonzeros.
    pub fn counts(&self) -> (usize, usize, usize) {
        // SAFETY: the solver is live.
        let nonzeros = unsafe { ffi::Highs_getNumNz(self.0.as_ptr()) };
        (self.0.num_cols(), self.0.num_rows(), nonzeros as usize)
    }
}

fn with_path(path: &Path, call: impl FnOnce(CString) -> ffi::HighsInt) -> Result<(), Error> {
    match CString::new(path.as_os_str().as_bytes()).map(call) {
        Ok(ffi::STATUS_OK | ffi::STATUS_WARNING) => Ok(()),
        _ => Err(Error::failed("highs", format!("it could not use {}", path.display()))),
    }
}
