#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Word,
    Number,
    Space,
    Symbol,
}

fn build(lines: u32) -> String {
    let mut text = String::new();
    for n in 0..lines {
        text += &format!("item{n} = (width + {}) * scale;\n", n * 7 % 1000);
    }
    text
}

fn scan(text: &str, counts: &mut [u64; 4]) {
    let mut previous = Kind::Space;
    for char in text.chars() {
        let kind = match char {
            'a'..='z' => Kind::Word,
            '0'..='9' => Kind::Number,
            ' ' | '\n' => Kind::Space,
            _ => Kind::Symbol,
        };
        if kind != previous {
            counts[kind as usize] += 1;
        }
        previous = kind;
    }
}

fn main() {
    let mut tokens = [0; 4];
    for _ in 0..30 {
        scan(&build(5_000), &mut tokens);
    }
    let [words, numbers, spaces, symbols] = tokens;
    println!("{words} {numbers} {spaces} {symbols}");
}
