//! Draws a message as rustc would.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Message, Place, Severity};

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
                    .as_ref()
                    .map(|place| snippet(place, self.related.as_ref())),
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

/// Only the lines that the places touch, so that a message costs no more in a large file.
fn snippet<'a>(place: &'a Place, related: Option<&'a Place>) -> Snippet<'a, Annotation<'a>> {
    let file = &place.file;
    let other = related.unwrap_or(place).span;
    let from = file.line_range(place.span.start.min(other.start)).start;
    let to = file.line_range(place.span.end.max(other.end)).end;
    let annotate = |kind: AnnotationKind, place: &'a Place| {
        let bytes = place.span.range();
        let label = Some(place.label.as_str()).filter(|label| !label.is_empty());
        kind.span(bytes.start - from..bytes.end - from).label(label)
    };
    Snippet::source(&file.text[from..file.text.len().min(to + 1)])
        .path(&file.path)
        .line_start(file.position(from as u32).line as usize)
        .annotation(annotate(AnnotationKind::Primary, place))
        .annotations(related.map(|related| annotate(AnnotationKind::Context, related)))
}
