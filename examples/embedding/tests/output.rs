use std::process::Command;

#[test]
fn prints_the_prices() {
    let output = Command::new(env!("CARGO_BIN_EXE_embedding"))
        .output()
        .unwrap();
    assert!(output.status.success());
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        "pens   $27.00\npaper  $8.00\n2 orders come to 35\nrefused: an order needs at least one item\n"
    );
}
