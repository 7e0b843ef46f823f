//! What pyo3 does not offer of starting and ending CPython.

use std::ffi::{CStr, CString, c_char};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStringExt;
use std::sync::OnceLock;

use pyo3::{Bound, PyAny, ffi};

/// Starts the interpreter as if it were `executable`, from which it finds its own library and not
/// that of whichever Python is on `PATH`. Says whether this call was the one that started it.
pub fn start(executable: &str) -> Result<bool, &'static str> {
    static STARTED: OnceLock<Result<(), String>> = OnceLock::new();
    let mut is_ours = false;
    let started = STARTED.get_or_init(|| {
        // SAFETY: this may be asked at any time.
        is_ours = unsafe { ffi::Py_IsInitialized() } == 0;
        if is_ours {
            initialize(executable)?;
        }
        pyo3::Python::initialize();
        Ok(())
    });
    started.as_ref().map(|()| is_ours).map_err(String::as_str)
}

/// Runs the object's finaliser, which Python then does not run again.
pub fn finalize(object: &Bound<PyAny>) {
    // SAFETY: a `Bound` is a live object on an attached thread. A finaliser leaves its object
    // valid, as it must for the cycle collector, and reports its own exceptions.
    unsafe { ffi::PyObject_CallFinalizer(object.as_ptr()) }
}

fn initialize(executable: &str) -> Result<(), String> {
    let executable = CString::new(executable).unwrap_or_default();
    let words: Vec<CString> = std::env::args_os()
        .filter_map(|word| CString::new(word.into_vec()).ok())
        .collect();
    let mut argv: Vec<*const c_char> = words.iter().map(|word| word.as_ptr()).collect();
    let (mut early, mut config) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    let (early, config) = (early.as_mut_ptr(), config.as_mut_ptr());
    // SAFETY: this runs once, with no interpreter running. Python fills in each configuration
    // before a field is set, and copies the strings, which outlive the calls.
    unsafe {
        ffi::PyPreConfig_InitPythonConfig(early);
        // Coercing would set a variable in the host's environment.
        (*early).coerce_c_locale = 0;
        (*early).parse_argv = 0;
        check(ffi::Py_PreInitialize(early))?;

        ffi::PyConfig_InitPythonConfig(config);
        (*config).install_signal_handlers = 0;
        (*config).configure_c_stdio = 0;
        (*config).parse_argv = 0;
        check(ffi::PyConfig_SetBytesString(
            config,
            &raw mut (*config).program_name,
            executable.as_ptr(),
        ))?;
        check(ffi::PyConfig_SetBytesArgv(
            config,
            argv.len().cast_signed(),
            argv.as_mut_ptr(),
        ))?;
        let status = ffi::Py_InitializeFromConfig(config);
        ffi::PyConfig_Clear(config);
        check(status)?;
        ffi::PyEval_SaveThread();
    }
    Ok(())
}

fn check(status: ffi::PyStatus) -> Result<(), String> {
    // SAFETY: the status came from Python, so its message is null or a static C string.
    unsafe {
        match (ffi::PyStatus_Exception(status), status.err_msg.is_null()) {
            (0, _) => Ok(()),
            (_, true) => Err("it gave no reason".to_owned()),
            (_, false) => Err(CStr::from_ptr(status.err_msg)
                .to_string_lossy()
                .into_owned()),
        }
    }
}
