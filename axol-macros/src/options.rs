//! The inner attributes with which a macro's input may start.

use axol_gen::link::Allowance;
use proc_macro::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Ident, LitStr, Token, parenthesized};

use crate::messages::{self, Refusal};

/// Splits the options from the program.
pub fn split(input: TokenStream) -> Result<(Allowance, TokenStream), Refusal> {
    let (mut allowance, tokens) = (Allowance::default(), Vec::from_iter(input.clone()));
    let mut rest = &tokens[..];
    while let Some(option) = leading_option(rest) {
        let parser = |input: ParseStream| read(input, &mut allowance);
        (parser.parse(option.stream())).map_err(|error| {
            let place = error.span().unwrap();
            messages::refusal(messages::error(place, place, &error.to_string()))
        })?;
        rest = &rest[3..];
    }
    let is_whole = rest.len() == tokens.len();
    Ok((
        allowance,
        if is_whole {
            input
        } else {
            rest.iter().cloned().collect()
        },
    ))
}

/// An inner doc comment arrives in the same form, and is a comment.
fn leading_option(tokens: &[TokenTree]) -> Option<&Group> {
    let [
        TokenTree::Punct(hash),
        TokenTree::Punct(bang),
        TokenTree::Group(group),
        ..,
    ] = tokens
    else {
        return None;
    };
    let is_doc = group
        .stream()
        .into_iter()
        .next()
        .is_some_and(|it| it.to_string() == "doc");
    (*hash == '#' && *bang == '!' && group.delimiter() == Delimiter::Bracket && !is_doc)
        .then_some(group)
}

/// An option that comes later would be taken for an axol comment, and the program would run without it.
pub fn refuse_late(program: &TokenStream) -> Result<(), Refusal> {
    let tokens = Vec::from_iter(program.clone());
    let options = (0..tokens.len()).filter_map(|at| leading_option(&tokens[at..]));
    let mut names = options.filter_map(|option| option.stream().into_iter().next());
    let late = names.find(|name| ["stoppable", "imports"].contains(&name.to_string().as_str()));
    late.map_or(Ok(()), |name| {
        let message = "an option must come before the program, and before any comment";
        Err(messages::refusal(messages::error(
            name.span(),
            name.span(),
            message,
        )))
    })
}

fn read(input: ParseStream, allowance: &mut Allowance) -> syn::Result<()> {
    let name: Ident = input.parse()?;
    if name == "stoppable" {
        allowance.is_stoppable = true;
    } else if name == "imports" {
        let list;
        parenthesized!(list in input);
        let names = list.parse_terminated(|it| it.parse::<LitStr>(), Token![,])?;
        (allowance.imports.get_or_insert_default()).extend(names.iter().map(LitStr::value));
    } else {
        let message = "the options are `#![stoppable]` and `#![imports(\"name\", ...)]`";
        return Err(syn::Error::new(name.span(), message));
    }
    Ok(())
}
