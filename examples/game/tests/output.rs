use std::process::Command;

const RACE: &str = "\
.T..... ..H....
..T.... ....H..
...T... ....H..
....T.. ....H..
.....T. ....H..
Hare wakes
......T ....H..
Tortoise wins in frame 6
Hare gives up
";

#[test]
fn the_tortoise_wins() {
    let output = Command::new(env!("CARGO_BIN_EXE_game")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    assert_eq!(String::from_utf8_lossy(&output.stdout), RACE);
}
