//! Prices some orders by rules that are written in axol. Run it with `cargo run -p embedding`.

use axol_macros::{axol, include_axol};
use axol_rt::{Error, Value};

fn main() -> Result<(), Error> {
    let pricing = include_axol!("pricing.axol")?;
    let orders = vec![("pens", 1.5, 20), ("paper", 4.0, 2)];
    let dollars = Value::func(|amount: f64| format!("${amount:.2}"));

    let total: f64 = axol! {
        @orders|reduce(0 {
            [pos=[name unit count]]=$.val
            price=@pricing.price(unit count)
            print(name|padEnd(6) @dollars(price))
            $.acc|sum(price)
        })
    }?
    .to()?;
    println!("{} orders come to {total}", orders.len());

    if let Err(error) = axol! { @pricing.price(4 0) } {
        println!("refused: {error}");
    }
    Ok(())
}
