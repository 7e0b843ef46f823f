use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::LazyLock;
use std::time::Duration;

use axol_rt::{Error, Value};

pub const GILLS: u8 = 6;
pub const HUGE: u64 = u64::MAX;
pub const ALMOST_HUGE: u64 = u64::MAX - 1;
pub static LAKES: [&str; 2] = ["Chalco", "Xochimilco"];
pub static SQUARES: LazyLock<Vec<i32>> = LazyLock::new(|| (1..4).map(|n| n * n).collect());

type Grid = Vec<Vec<i64>>;

pub fn add_small(first_term: u8, second_term: i8) -> i32 {
    i32::from(first_term) + i32::from(second_term)
}

pub fn square(n: u64) -> u128 {
    u128::from(n) * u128::from(n)
}

pub fn halve(x: f32) -> f32 {
    x / 2.0
}

pub fn negate(truth: bool) -> bool {
    !truth
}

pub fn next_letter(letter: char) -> Option<char> {
    char::from_u32(letter as u32 + 1)
}

pub fn first_word(text: &str) -> &str {
    text.split(' ').next().unwrap_or_default()
}

pub fn greet(name: String, greeting: Option<&str>, times: Option<usize>) -> String {
    format!(
        "{} {name}",
        greeting.unwrap_or("hi").repeat(times.unwrap_or(1))
    )
}

pub fn shout(text: Cow<str>) -> Cow<str> {
    text.to_uppercase().into()
}

pub fn nothing() {}

pub fn transpose(grid: Grid) -> Grid {
    let column = |at: usize| grid.iter().map(|row| row[at]).collect();
    (0..grid[0].len()).map(column).collect()
}

pub fn longest<'a>(words: &[&'a str]) -> Option<&'a str> {
    words.iter().copied().max_by_key(|word| word.len())
}

pub fn swap((a, b): (i64, String)) -> (String, i64) {
    (b, a)
}

pub fn rotate([x, y, z]: [f64; 3]) -> [f64; 3] {
    [y, z, x]
}

pub fn invert(map: &HashMap<String, i64>) -> BTreeMap<i64, String> {
    map.iter()
        .map(|(key, value)| (*value, key.clone()))
        .collect()
}

pub fn distinct(items: VecDeque<Option<i64>>) -> BTreeSet<Option<i64>> {
    items.into_iter().collect()
}

pub fn utf8(text: &str) -> &[u8] {
    text.as_bytes()
}

pub fn flip(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|byte| !byte).collect()
}

pub fn parent(path: &Path) -> Option<PathBuf> {
    path.parent().map(PathBuf::from)
}

pub fn twice_as_long(time: Duration) -> Duration {
    time * 2
}

pub fn shared(text: Rc<str>, number: Box<i64>) -> (Box<str>, Rc<i64>) {
    ((*text).into(), Rc::new(*number))
}

pub fn length(text: impl AsRef<str>, more: impl Into<String>) -> usize {
    text.as_ref().len() + more.into().len()
}

pub fn same(value: Value) -> Value {
    value
}

pub fn r#type(r#in: i64) -> i64 {
    r#in
}

pub fn read_number(text: &str) -> Result<i32, std::num::ParseIntError> {
    text.parse()
}

pub fn read_file(path: &str) -> std::io::Result<String> {
    std::fs::read_to_string(path)
}

pub fn even(n: i64) -> Result<i64, Error> {
    match n % 2 {
        0 => Ok(n),
        _ => Err(Error::value_error(format!("{n} is odd"))),
    }
}

pub fn boxed_error(text: &str) -> Result<f64, Box<dyn std::error::Error>> {
    Ok(text.parse()?)
}

pub fn span(range: std::ops::Range<i64>) -> std::ops::Range<i64> {
    range.start - 1..range.end + 1
}

pub fn item(items: Vec<i64>, at: usize) -> i64 {
    items[at]
}

pub fn say(text: &str) {
    println!("{text}");
}

pub fn sort_in_place(items: &mut [i64]) {
    items.sort();
}

pub fn identity<T>(value: T) -> T {
    value
}

#[cfg(target_os = "none")]
pub fn elsewhere() {}

pub fn native(sum: i64, print: i64) -> i64 {
    sum + print
}

pub fn sum(r#if: i64, native: i64) -> i64 {
    r#if + native
}

type Checked<T = (), E = String> = Result<T, E>;
type Pairs<'a, T> = Vec<(&'a str, T)>;

pub fn first_of<'a>(pairs: Pairs<'a, u8>) -> Checked<Pairs<'a, u8>> {
    Ok(vec![*pairs.first().ok_or("no pairs")?])
}

pub fn pass() -> Checked {
    Ok(())
}

mod aliases {
    pub type Outcome<T> = Result<T, String>;
}

pub fn positive(n: i64) -> aliases::Outcome<i64> {
    (n > 0).then_some(n).ok_or(format!("{n} is not positive"))
}
