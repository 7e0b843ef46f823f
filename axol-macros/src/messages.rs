//! The compiler's messages, as Rust code that makes rustc show them.

use axol_gen::{Message, Report, Severity};
use proc_macro::Span;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use crate::program::Origin;

/// An expression that does not compile, and says why.
pub type Refusal = TokenStream;

/// rustc underlines from the span of the macro's path to that of its brackets.
pub fn error(first: Span, last: Span, message: &str) -> Refusal {
    let path = quote_spanned!(first.into()=> ::core::compile_error!);
    let brackets = quote_spanned!(last.into()=> { #message });
    quote!(#path #brackets)
}

/// For source that cannot be found, which is usual in an editor and is no fault of the program:
/// this has the macro's type, and fails only when rustc builds it.
pub fn error_unless_in_editor(message: &str) -> Refusal {
    refusal(quote!(
        const _: () = ::core::panic!("{}", #message);
    ))
}

/// Gives statements that do not compile the macro's type, so that the code around them draws no
/// errors of its own.
pub fn refusal(statements: TokenStream) -> Refusal {
    quote!({
        #statements
        fn refused() -> ::core::result::Result<::axol_rt::Value, ::axol_rt::Error> {
            ::core::unreachable!()
        }
        refused()
    })
}

/// Adds to the first error that rustfmt may be its cause, unless the macro's brackets keep rustfmt out.
pub fn suggest_braces(report: &mut Report, origin: &Origin) {
    const USE_BRACES: &str = "use braces, `axol! { ... }`: between `()` or `[]`, rustfmt respaces axol as if it were Rust";
    let call = Span::call_site().source_text().unwrap_or_default();
    let has_spacing = matches!(origin, Origin::Tokens(tokens) if tokens.len() > 1);
    if has_spacing
        && call.ends_with([')', ']'])
        && let Some(Message { hint, .. }) = report.messages.first_mut()
    {
        *hint = Some(match hint.take() {
            Some(own) => format!("{own}\nhelp: {USE_BRACES}"),
            None => USE_BRACES.into(),
        });
    }
}

/// A statement for each message.
pub fn statements(report: &Report, origin: &Origin) -> TokenStream {
    let statement = |message: &Message| {
        let (first, last, text) = describe(message, origin);
        match message.severity {
            Severity::Error => error(first, last, &text),
            Severity::Warning => quote_spanned!(first.into()=> {
                #[deprecated(note = #text)]
                struct AxolWarning;
                let _ = AxolWarning;
            }),
        }
    };
    report.messages.iter().map(statement).collect()
}

/// Where rustc should point, and what it should say. Stable Rust cannot point inside a token or
/// into another file, so there the message brings its own snippet.
fn describe(message: &Message, origin: &Origin) -> (Span, Span, String) {
    let bytes = message
        .place
        .as_ref()
        .and_then(|place| place.bytes_in_program())
        .unwrap_or_default();
    let tokens = origin.tokens_at(&bytes);
    let (Some(first), Some(last), Some(place)) = (tokens.first(), tokens.last(), &message.place)
    else {
        return (origin.whole(), origin.whole(), with_snippet(message));
    };
    if bytes != (first.bytes.start..last.bytes.end) {
        return (first.span, last.span, with_snippet(message));
    }
    let mut text = message.title.clone();
    if !place.label.is_empty() {
        text += &format!(": {}", place.label);
    }
    if let Some(hint) = &message.hint {
        text += &format!("\nhelp: {hint}");
    }
    (first.span, last.span, text)
}

/// rustc puts its own `error:` in front.
fn with_snippet(message: &Message) -> String {
    let rendered = message.render(false);
    rendered
        .split_once(": ")
        .map_or(rendered.as_str(), |(_, rest)| rest)
        .to_owned()
}
