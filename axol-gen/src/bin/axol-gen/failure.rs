//! Why the command stops.

use std::io;
use std::path::Path;
use std::process::Output;

use annotate_snippets::{Group, Level, Renderer};
use axol_gen::Report;

use crate::terminal;

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

/// The most lines of another tool's output to repeat.
const QUOTED_LINES: usize = 60;

#[derive(Debug)]
pub enum Failure {
    /// The diagnostics have said all there is to say.
    Shown,
    /// Errors in a file.
    Report(Report),
    Error {
        title: String,
        quote: Option<String>,
        hint: Option<String>,
    },
}

impl Failure {
    pub fn new(title: impl Into<String>) -> Self {
        Self::Error {
            title: title.into(),
            quote: None,
            hint: None,
        }
    }

    /// A tool has failed: quotes the end of what it said.
    pub fn of_tool(title: impl Into<String>, output: &Output) -> Self {
        let said = String::from_utf8_lossy(&output.stderr);
        let lines: Vec<_> = said.trim().lines().collect();
        let quote = match lines.len() {
            0 => format!("it ended with {}", output.status),
            count => lines[count.saturating_sub(QUOTED_LINES)..].join("\n"),
        };
        Self::Error {
            title: title.into(),
            quote: Some(quote),
            hint: None,
        }
    }

    /// Sets the mend.
    pub fn hint(mut self, text: impl Into<String>) -> Self {
        if let Self::Error { hint, .. } = &mut self {
            *hint = Some(text.into());
        }
        self
    }

    /// The same as diagnostics, which an editor can be given.
    pub fn into_report(self) -> Report {
        match self {
            Self::Shown => Report::default(),
            Self::Report(report) => report,
            Self::Error { title, quote, hint } => {
                let rest = quote.into_iter().chain(hint).reduce(|a, b| a + "\n" + &b);
                Report::placeless(title, rest)
            }
        }
    }

    pub fn show(&self) {
        let (title, quote, hint) = match self {
            Self::Shown => return,
            Self::Report(report) => return terminal::say(&report.render(terminal::has_color())),
            Self::Error { title, quote, hint } => (title, quote, hint),
        };
        let group = Group::with_title(Level::ERROR.primary_title(title))
            .elements(quote.as_ref().map(|quote| Level::NOTE.message(quote)))
            .elements(hint.as_ref().map(|hint| Level::HELP.message(hint)));
        let renderer = match terminal::has_color() {
            true => Renderer::styled(),
            false => Renderer::plain(),
        };
        terminal::say(&(renderer.render(&[group]) + "\n"));
    }
}

/// Gives an I/O error the action and the path that it lacks.
pub trait Context<T> {
    fn cannot(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn cannot(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|error| Failure::new(format!("cannot {verb} `{}`: {error}", path.display())))
    }
}
