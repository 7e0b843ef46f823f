pub fn evens(limit: Option<u32>) -> impl Iterator<Item = u32> {
    (0..limit.unwrap_or(u32::MAX)).step_by(2)
}

pub fn words(text: &str) -> Box<dyn Iterator<Item = &str> + '_> {
    Box::new(text.split(' '))
}

pub fn numbers(text: &str) -> Result<impl Iterator<Item = Result<i64, String>>, String> {
    if text.is_empty() {
        return Err("no text".into());
    }
    let read = |word: &str| word.parse().map_err(|_| format!("`{word}` is no number"));
    Ok(text.split(' ').map(read))
}

pub fn twice(value: i64, step: impl Fn(i64) -> i64) -> i64 {
    step(step(value))
}

pub fn fold<F>(items: impl IntoIterator<Item = f64>, mut join: F) -> f64
where
    F: FnMut(f64, f64) -> f64,
{
    items.into_iter().reduce(&mut join).unwrap_or_default()
}

pub fn kept(limit: i64, keep: &dyn Fn(i64) -> bool) -> Vec<i64> {
    (0..limit).filter(|n| keep(*n)).collect()
}

pub fn lazily(step: impl Fn(i64) -> String) -> impl Iterator<Item = String> {
    (1..).map(step)
}

pub struct Alarm(Box<dyn Fn(String)>);

impl Alarm {
    pub fn new(listener: Box<dyn Fn(String)>) -> Self {
        Alarm(listener)
    }

    pub fn ring(&self) {
        self.0("ring".into());
    }
}
