//! The `explain` form.

use axol_gen::link::Placement;
use axol_gen::{Insight, Options, Setting};

use crate::args::{Explain, Flags};
use crate::failure::{Failure, Result};
use crate::manifest::Dependencies;
use crate::{check, output, terminal};

pub fn explain(asked: &Explain, flags: Flags) -> Result {
    let setting = Setting {
        options: Options {
            optimize: !flags.no_opt,
        },
        packages: Dependencies::of(&asked.program, flags)?.packages(),
        placement: Placement::Copied,
    };
    let insight = match asked.ir {
        true => Insight::Ir,
        false => Insight::DynamicValues,
    };
    let explained = axol_gen::explain_in(&asked.program, setting, insight);
    let explained = explained.map_err(Failure::Report)?;
    check::warn(&explained.warnings.render(terminal::has_color()), flags)?;
    output::to_stdout(explained.rust.as_bytes())
}
