use axol_rt::abi::{Value, View, embed, list, wait};
use axol_rt::abi::primitives::{handle_to_await, lacks_line, take_line};

/// Takes turns with embedded code at reading a line.
pub fn main() {
    for _ in 0..2 {
        let mut line = String::new();
        std::io::stdin().read_line(&mut line).unwrap();
        print!("host {line}");
        let line = embed(|| {
            let stdin = View::int(0);
            while lacks_line(stdin)? {
                let handles = list([Value::int(handle_to_await(stdin)?)]);
                wait(View::UNSET, handles.view())?;
            }
            take_line(stdin)
        });
        println!("axol {}", line.unwrap());
    }
}
