//! Files and folders that the program may not use.

use crate::support::App;

#[test]
fn walks_pass_a_locked_folder_and_writes_heed_permissions() {
    // Root is bound by them too, once it has no capabilities.
    let script =
        r#"[ "$UID" != 0 ] || exec setpriv --bounding-set -all --inh-caps -all "$0"; exec "$0""#;
    let expected = r#"["t/locked" "t/open" "t/open/inside"] ["t/open/inside"] EACCES
EACCES old new
"#;
    assert_eq!(App::in_shell("walks", script).output(), expected);
}
