//! Draws a message as rustc would.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::{Message, Place, Severity};

/// Drawing takes time for every byte of a snippet's lines, shown or not, and a file may be one line.
const LARGEST_SNIPPET: usize = 16 << 10;

impl Message {
    /// The title, the labelled snippet and the hint; with ANSI colours if `color`.
    pub fn render(&self, color: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let group = Group::with_title(level.primary_title(&self.title))
            .elements(
                self.place
                    .iter()
                    .flat_map(|place| show(place, self.related.as_ref())),
            )
            .elements(self.hint.as_ref().map(|hint| Level::HELP.message(hint)));
        let renderer = if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&[group])
    }
}

/// As much as fits in a snippet: both places, or the first, or only where that is.
fn show<'a>(place: &'a Place, related: Option<&'a Place>) -> Vec<Element<'a>> {
    if let Some(snippet) = snippet(place, related).or_else(|| snippet(place, None)) {
        return vec![snippet];
    }
    let start = place.start();
    let origin = Origin::path(place.path())
        .line(start.line as usize)
        .char_column(start.column as usize);
    let note = label(place).map(|label| Level::NOTE.message(label).into());
    [origin.into()].into_iter().chain(note).collect()
}

fn snippet<'a>(place: &'a Place, related: Option<&'a Place>) -> Option<Element<'a>> {
    let file = &place.file;
    let Range { start, end } = lines(place, related.unwrap_or(place));
    let annotate = |kind: AnnotationKind, place: &'a Place| {
        let bytes = place.span.range();
        kind.span(bytes.start - start..bytes.end - start)
            .label(label(place))
    };
    let snippet = Snippet::source(&file.text[start..end])
        .path(&file.path)
        .line_start(file.position(start as u32).line as usize)
        .annotation(annotate(AnnotationKind::Primary, place))
        .annotations(related.map(|related| annotate(AnnotationKind::Context, related)));
    (end - start <= LARGEST_SNIPPET).then(|| snippet.into())
}

/// The bytes of the whole lines from one place to the other.
fn lines(a: &Place, b: &Place) -> Range<usize> {
    let first = a.file.line_range(a.span.start.min(b.span.start));
    let last = a.file.line_range(a.span.end.max(b.span.end));
    first.start..a.file.text.len().min(last.end + 1)
}

fn label(place: &Place) -> Option<&str> {
    Some(place.label.as_str()).filter(|label| !label.is_empty())
}
