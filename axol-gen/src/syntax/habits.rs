//! The axol spelling of what people bring from other languages.

/// The function that does the work of an infix operator.
pub fn operator_function(operator: &str) -> Option<&'static str> {
    Some(match operator {
        "+" | ".." => "sum",
        "-" => "sub",
        "*" => "mul",
        "/" => "div",
        "%" => "mod",
        "**" | "^" => "pow",
        "==" | "===" => "eq",
        "!=" | "!==" | "~=" | "<>" => "ne",
        "<" => "lt",
        "<=" => "lte",
        ">" => "gt",
        ">=" => "gte",
        "&&" => "and",
        "||" | "??" => "or",
        "&" => "bitAnd",
        "<<" => "shl",
        ">>" => "shr",
        _ => return None,
    })
}

/// How to say in axol what `word` says as a keyword elsewhere.
pub fn keyword_hint(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "fn" | "fun" | "func" | "function" | "lambda" => {
            "write a function as `name={[pos=[a b]]=$ ...}`"
        }
        "let" | "var" | "const" | "local" => "a variable needs no declaration: write `name=value`",
        "global" | "nonlocal" => "set an outer variable with `up(name=value)`",
        "if" | "else" => "write `if(condition then={...} else={...})`",
        "elif" | "elseif" | "elsif" => "write `if(a then={...} elif=[{b} {...}] else={...})`",
        "while" => "write `while({condition} do={...})`",
        "loop" => "write `loop({...})`",
        "for" | "foreach" => "write `items|each({print($.val)})`, or `range(10)|each({...})`",
        "switch" | "match" => "write `value|case(1 {...} 2 {...} else={...})`",
        "return" => "write `return(value)`; a function also gives the value of its last statement",
        "yield" => "write `pause(value)`",
        "try" | "except" => "write `try({...} else={...})`, or `err=catch({...})`",
        "raise" | "throw" => "write `throw(\"message\")`",
        "class" | "struct" => "write a type as `Name=type({[field=1 method={...}]})`",
        "new" => "a type is called like a function: `Name()`",
        "import" | "require" | "use" | "include" => {
            "write `json=import(\"json\")`, or `lib=import(\"./lib.axol\")`"
        }
        _ => return None,
    })
}

/// The prelude's name for what other languages call `name`.
pub fn usual_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "nil" | "None" | "undefined" | "NULL" => "null",
        "self" | "this" => "$me",
        "args" | "arguments" => "$",
        "println" | "puts" | "echo" | "printf" | "console" => "print",
        "length" => "len",
        "push" | "append" | "insert" => "add",
        "pop" | "remove" | "delete" => "del",
        "plus" | "concat" => "sum",
        "minus" => "sub",
        "int" | "float" | "tonumber" | "parseInt" | "parseFloat" => "num",
        "tostring" | "toString" | "string" | "String" => "str",
        "forEach" | "pairs" | "ipairs" | "enumerate" => "each",
        "values" => "vals",
        "contains" | "includes" => "in",
        "indexOf" => "find",
        "strip" => "trim",
        "lstrip" => "trimStart",
        "rstrip" => "trimEnd",
        "substring" | "substr" => "slice",
        "bytes" | "bytearray" | "Buffer" => "Bytes",
        "pcall" => "try",
        "Counter" => "countBy",
        "groupby" => "groupBy",
        "uniq" | "distinct" => "unique",
        "sorted" => "sort",
        "fold" => "reduce",
        "le" => "lte",
        "ge" => "gte",
        "neq" => "ne",
        "isinstance" => "is",
        "open" => "File",
        "exit" => "os.exit",
        "argv" => "cli",
        _ => return None,
    })
}

/// What other languages import as `name`: a built-in module, or the prelude's `os`.
pub fn usual_module(name: &str) -> Option<&'static str> {
    Some(match name {
        "os" | "sys" | "io" | "fs" | "shutil" | "glob" | "tempfile" | "subprocess" | "signal" => {
            "os"
        }
        "os.path" | "pathlib" | "filepath" => "path",
        "argparse" | "flag" => "args",
        "random" => "math",
        "regex" | "regexp" => "re",
        "datetime" | "date" => "time",
        "hashlib" | "base64" | "hmac" | "crypto" => "hash",
        "socket" => "net",
        "requests" | "urllib" | "https" => "http",
        "asyncio" => "sync",
        _ => return None,
    })
}

/// The whole call in axol, where it takes the arguments of another language's `name` in another way.
pub fn usual_call(name: &str, arguments: &[&str]) -> Option<String> {
    Some(match (name, arguments) {
        ("contains" | "includes", [within, what]) => format!("{what}|in({within})"),
        ("insert", [items, at, item]) => format!("{items}|add({item} at={at})"),
        ("pop", [items]) => format!("{items}|del(-1)"),
        ("remove", [items, item]) => format!("{items}|del({items}|find({item}))"),
        _ => return None,
    })
}

/// The name of a character that word processors put in, and the one that was meant.
pub fn look_alike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{2010}'..='\u{2015}' => ("a dash", "-"),
        '\u{2212}' => ("a typographic minus", "-"),
        '…' => ("an ellipsis", "..."),
        '（' => ("a full-width parenthesis", "("),
        '）' => ("a full-width parenthesis", ")"),
        '［' | '【' => ("a full-width bracket", "["),
        '］' | '】' => ("a full-width bracket", "]"),
        '｛' => ("a full-width brace", "{"),
        '｝' => ("a full-width brace", "}"),
        '＝' => ("a full-width equals sign", "="),
        '｜' | '│' | '¦' => ("a look-alike of the bar", "|"),
        '。' | '．' => ("a full-width stop", "."),
        '，' | '、' => ("a full-width comma", " "),
        _ => return None,
    })
}

/// The name of a character that cannot be seen, and is not one of axol's spaces.
pub fn invisible(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{A0}' | '\u{2007}' | '\u{202F}' => "a non-breaking space",
        '\u{200B}'..='\u{200D}' | '\u{2060}' => "a zero-width character",
        '\u{FEFF}' => "a byte-order mark",
        '\u{AD}' => "a soft hyphen",
        '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            "a text direction mark"
        }
        _ if character.is_whitespace() => "an unusual space",
        _ if character.is_control() => "a control character",
        _ => return None,
    })
}

/// What follows the Rust comment that `text` starts with, if it starts with a whole one.
pub fn after_rust_comment(text: &str) -> Option<&str> {
    if text.starts_with("//") {
        return Some(&text[text.find('\n').unwrap_or(text.len())..]);
    }
    let mut rest = text.strip_prefix("/*")?;
    let mut depth = 1;
    while depth > 0 {
        rest = &rest[rest.find(['/', '*'])?..];
        let step = i32::from(rest.starts_with("/*")) - i32::from(rest.starts_with("*/"));
        depth += step;
        rest = &rest[if step == 0 { 1 } else { 2 }..];
    }
    Some(rest)
}
