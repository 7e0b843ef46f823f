//! `import("args")`, where it ends the program.

use crate::support::{App, rest_of};

#[test]
fn help_lists_every_argument() {
    let page = App::start("options", &["--help"]).output();
    let (usage, rest) = page.split_once('\n').unwrap();
    assert!(usage.ends_with(" [options] ROOT [MORE...]"), "{usage}");
    let expected = r#"
Serves a folder.

  ROOT               The folder
  MORE

  -p, --port PORT    Where to listen (default: 8080)
      --host HOST    (default: "localhost")
  -c, --[no-]colour  (default: true)
  -n N               (default: 0)
  -v, --verbose
  -h, --help         Show this, and exit
"#;
    assert_eq!(rest, expected);
    assert_eq!(App::start("options", &["-vh"]).output(), page);
}

#[test]
fn a_mistake_is_named_and_ends_with_2() {
    for (arguments, mistake) in [
        (&["a", "--prot=1"][..], "there is no option --prot"),
        (&["a", "-vx"], "there is no option -x"),
        (&["a", "--no-port"], "there is no option --no-port"),
        (&["a", "--port"], "--port needs a value"),
        (&["a", "--host", "-v"], "--host needs a value"),
        (&["a", "-p", "x"], r#"-p takes a number, not "x""#),
        (&["a", "--verbose=x"], "--verbose takes true or false"),
        (&[], "ROOT is missing"),
    ] {
        let mut app = App::start("options", arguments);
        assert_eq!(app.status().code(), Some(2));
        let complaint = rest_of(&mut app.child.stderr);
        assert!(
            complaint.contains(&format!("\nerror: {mistake}")),
            "{complaint}"
        );
        assert_eq!(rest_of(&mut app.child.stdout), "");
    }
}
