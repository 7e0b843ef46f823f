//! Looks a name of the library up in `docs/library`, whose pages are built in.
//!
//! The tables of its `README.md` say which page has a name. There, the name leads a row of a table or a
//! heading; failing that, the first paragraph that mentions it serves.

use std::sync::LazyLock;

use axol_gen::ide::Topic;

/// Each row of the index, with the page that it links to.
const PAGES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/manual.rs"));

struct Entry {
    /// The cell or the heading that names things. Empty for a paragraph.
    head: &'static str,
    text: String,
    /// The names in the head, or else in the text.
    names: Vec<String>,
}

static ENTRIES: LazyLock<Vec<Vec<Entry>>> =
    LazyLock::new(|| PAGES.iter().map(|(_, page)| entries(page)).collect());

/// As Markdown.
pub fn look_up(
    Topic {
        module,
        owner,
        name,
    }: &Topic,
) -> Option<String> {
    let listed = owner.as_ref().unwrap_or(name);
    let import = module
        .as_ref()
        .map(|module| format!("`import(\"{module}\")`"));
    let lists_it = |row: &str| row.split([' ', '`']).any(|word| word == listed);
    let is_its_row = |row: &str| match &import {
        Some(import) => row.contains(import),
        None => !row.contains("`import(") && (listed.starts_with('_') || lists_it(row)),
    };
    let pages = PAGES.iter().zip(&*ENTRIES);
    let (rows, pages): (Vec<(&str, &str)>, Vec<_>) =
        pages.filter(|((row, _), _)| is_its_row(row)).unzip();
    let entries = Vec::from_iter(pages.into_iter().flatten());
    let leading = |fits: &dyn Fn(&str) -> bool| {
        let found = entries
            .iter()
            .find(|it| !it.head.is_empty() && it.names.iter().any(|it| fits(it)));
        found.map(|it| it.with_head())
    };
    let mentioning = |spellings: &[String]| {
        let found = entries
            .iter()
            .find(|it| it.names.iter().any(|it| spellings.contains(it)));
        found.map(|it| it.text.clone())
    };
    if let Some(owner) = owner {
        let whole = format!("{owner}.{name}");
        return leading(&|it| it.eq_ignore_ascii_case(&whole))
            .or_else(|| mentioning(&[whole.clone(), format!(".{name}")]))
            .or_else(|| leading(&|it| it == name))
            .or_else(|| leading(&|it| it.rsplit('.').next() == Some(name)));
    }
    if name.is_empty() {
        let opening = entries.first().filter(|it| it.head.is_empty());
        return opening.map(|it| it.text.clone());
    }
    let call = format!("`{name}(");
    let calls = entries
        .iter()
        .filter(|it| it.head.contains(&call))
        .map(|it| it.with_head());
    calls
        .reduce(|above, next| above + "\n\n" + &next)
        .or_else(|| {
            // On a page that does not list it, the word may be about anything.
            rows.iter().find(|(row, _)| lists_it(row))?;
            let whole = format!("{}.{name}", module.as_deref().unwrap_or_default());
            leading(&|it| it == name).or_else(|| mentioning(&[name.clone(), whole]))
        })
}

impl Entry {
    fn with_head(&self) -> String {
        format!("{}: {}", self.head.replace("\\|", "|"), self.text)
    }
}

fn entries(page: &'static str) -> Vec<Entry> {
    let prose = page.split("```").step_by(2);
    let mut blocks = prose
        .flat_map(|it| it.split("\n\n"))
        .map(str::trim)
        .filter(|it| !it.is_empty());
    let mut entries = Vec::new();
    let mut add = |head: &'static str, text: &str| {
        let text = without_links(text);
        let names = names_in(if head.is_empty() { &text } else { head });
        entries.push(Entry { head, text, names });
    };
    while let Some(block) = blocks.next() {
        if block.starts_with('|') {
            for row in block.lines().skip(2) {
                let (head, rest) = row
                    .trim_matches(['|', ' '])
                    .split_once(" | ")
                    .unwrap_or_default();
                let text = rest.replace(" | ", ". ").replace("\\|", "|");
                add(head, &text);
                // A row may end by naming its neighbours: "`trimStart` and `trimEnd` do one end".
                add("", &format!("{head}: {text}"));
            }
        } else if block.starts_with("## `") {
            add(&block[3..], blocks.next().unwrap_or_default());
        } else if !block.starts_with('#') {
            add("", block);
        }
    }
    entries
}

/// The `name` of each `name(...)` in backticks, and the words of other code there.
fn names_in(text: &str) -> Vec<String> {
    let code = text.split('`').skip(1).step_by(2);
    let names = code.flat_map(|code| match code.split_once('(') {
        Some((called, _)) => vec![called],
        None => code.split(' ').collect(),
    });
    names.map(String::from).collect()
}

/// A link to another page leads nowhere in an editor, so only its words stay.
fn without_links(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("](")
        && let Some((start, words)) = before.rsplit_once('[')
        && let Some((target, rest)) = after.split_once(')')
    {
        let is_local =
            !target.contains("://") && (target.contains(".md") || target.starts_with('#'));
        match is_local {
            true => plain.extend([start, words]),
            false => plain += &text[..text.len() - rest.len()],
        }
        text = rest;
    }
    plain + text
}
