//! `fmt` and `completions`, and files that have a command's name.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use axol_tests::sandbox;
use axol_tests::sandbox::{ends_with, fails_saying, prints};

use crate::HELLO;

const LOOSE: &str = "a = 1";
const TIDY: &str = "a=1\n";

#[test]
fn it_formats_what_is_under_a_folder_and_goes_on_after_an_error() {
    let sandbox = sandbox!();
    let passed_over = [".hidden/a.axol", "target/a.axol", "script"];
    for name in passed_over.into_iter().chain(["b.axol", "src/c.axol"]) {
        sandbox.write(name, LOOSE);
    }
    sandbox.write("a.axol", "f( a, b )").write("d.axol", TIDY);

    let (listed, _) = ends_with(1, &mut sandbox.axol_gen("fmt --check"));
    assert_eq!(listed, "b.axol\nsrc/c.axol\n");
    assert_eq!(sandbox.read("b.axol"), LOOSE);

    fails_saying("a.axol:1:5", &mut sandbox.axol_gen("fmt"));
    assert_eq!(sandbox.read("a.axol"), "f( a, b )");
    assert_eq!(sandbox.read("src/c.axol"), TIDY);
    assert_eq!(passed_over.map(|name| sandbox.read(name)), [LOOSE; 3]);

    assert_eq!(prints(&mut sandbox.axol_gen("fmt script")), "");
    assert_eq!(
        prints(&mut sandbox.axol_gen("fmt --check script src b.axol")),
        ""
    );
    fails_saying("cannot read `absent`", &mut sandbox.axol_gen("fmt absent"));
}

#[test]
fn a_file_keeps_its_permissions_and_a_link_stays_one() {
    let sandbox = sandbox!();
    let path = sandbox.write("real", LOOSE).path("real");
    fs::set_permissions(&path, Permissions::from_mode(0o762)).unwrap();
    symlink("real", sandbox.path("link.axol")).unwrap();
    prints(&mut sandbox.axol_gen("fmt"));
    assert_eq!(sandbox.read("real"), TIDY);
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o762);
    assert!(sandbox.path("link.axol").is_symlink());
}

#[test]
fn a_dash_is_standard_input() {
    let sandbox = sandbox!();
    let given = |text, arguments| {
        let mut command = sandbox.write("input", text).axol_gen(arguments);
        command.stdin(File::open(sandbox.path("input")).unwrap());
        command
    };
    assert_eq!(prints(&mut given(LOOSE, "fmt -")), TIDY);
    assert_eq!(prints(&mut given(TIDY, "fmt --check -")), "");
    assert_eq!(
        ends_with(1, &mut given(LOOSE, "fmt --check -")).0,
        "<stdin>\n"
    );
    fails_saying("<stdin>:1:2", &mut given("f(", "fmt -"));
    ends_with(2, &mut given(LOOSE, "fmt - input"));
}

#[test]
fn bash_completes_a_command() {
    let sandbox = sandbox!();
    let script = prints(&mut sandbox.axol_gen("completions bash"));
    let ask = "; COMP_WORDS=(axol-gen fm) COMP_CWORD=1; $(complete -p axol-gen | grep -o '_axol[^ ]*') axol-gen fm axol-gen; echo ${COMPREPLY[@]}";
    sandbox.write("script", &script);
    let mut bash = sandbox.command("bash");
    assert_eq!(
        prints(bash.args(["-c", &format!(". ./script{ask}")])),
        "fmt\n"
    );
}

#[test]
fn a_file_with_the_name_of_a_later_command_is_compiled() {
    let sandbox = sandbox!();
    for name in ["fmt", "test", "new", "completions"] {
        sandbox.write(name, HELLO);
        for arguments in [name, &format!("{name} -o -"), &format!("-o - {name}")] {
            assert!(prints(&mut sandbox.axol_gen(arguments)).contains("fn main"));
        }
    }
    assert_eq!(prints(&mut sandbox.axol_gen("fmt --check fmt")), "");
}
