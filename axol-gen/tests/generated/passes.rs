//! Each pass on a program where it applies, and on one where it must not.

use super::ir;

#[track_caller]
fn check(source: &str, present: &[&str], absent: &[&str]) {
    let ir = ir(source);
    for text in present {
        assert!(ir.contains(text), "no `{text}` in\n{ir}");
    }
    for text in absent {
        assert!(!ir.contains(text), "`{text}` in\n{ir}");
    }
}

mod closures {
    use super::ir;

    fn is_made_by_its_maker(source: &str) -> bool {
        let ir = ir(source);
        ir.split_once("fn make(").expect(&ir).1.contains("Closure[")
    }

    #[test]
    fn a_function_that_captures_nothing_is_made_once() {
        assert!(!is_made_by_its_maker(
            "make={{$.0|mul(2)}}\nprint(make().$type make()(1))"
        ));
    }

    #[test]
    fn one_that_captures_a_parameter_is_made_each_time() {
        assert!(is_made_by_its_maker(
            "make={[pos=[k]]=$ {$.0|mul(k)}}\nprint([make(2) make(3)]|map({$.val(1)}))"
        ));
    }
}

mod instances {
    use super::check;

    const MANY: &str = "print(range(100)|map({Point($.val)}))";

    #[test]
    fn an_instance_of_known_fields_is_one_allocation() {
        let source = format!("Point=type({{[x=$.0]}})\n{MANY}");
        check(&source, &["NewBox[Point]"], &["instance("]);
    }

    #[test]
    fn its_parent_is_not_made() {
        let source = format!("Base=type({{[x=$.0]}})\nPoint=type(of=Base {{[y=1]}})\n{MANY}");
        check(&source, &["NewBox[Point]"], &["instance(", "NewBox[Base]"]);
    }

    #[test]
    fn a_maker_whose_fields_vary_is_left_to_the_runtime() {
        let source = format!("Point=type({{$.0|mod(2)|te([x=1] [y=1])}})\n{MANY}");
        check(&source, &["instance("], &["NewBox[Point]"]);
    }
}

mod variants {
    use super::{check, ir};

    const POWER: &str = "power={[pos=[x n]]=$ if(n {x|mul(power(x n|sub(1)))} else={x})}";

    #[test]
    fn each_kind_of_arguments_gets_its_own() {
        check(
            &format!("{POWER}\nrange(9)|each({{print(power(2 $.val) power(0.5 $.val))}})"),
            &[
                "fn power(x: int, n: int) -> int",
                "fn power(x: float, n: int) -> float",
            ],
            &["int|float"],
        );
    }

    #[test]
    fn calls_of_one_kind_share_a_body() {
        let ir = ir(&format!(
            "{POWER}\nrange(9)|each({{print(power(2 $.val) power(3 $.val))}})"
        ));
        assert_eq!(ir.matches("fn power(").count(), 1, "{ir}");
    }
}

mod dispatch {
    use super::check;

    const SHAPES: &str = "Square=type({[side=$.0 area={$me.side|mul($me.side)}]})
Strip=type({[length=$.0 area={$me.length}]})
shapes=[Square(2) Strip(3)]";

    #[test]
    fn a_hot_method_is_chosen_by_shape() {
        check(
            &format!("{SHAPES}\nshapes|each({{print($.val.area())}})"),
            &["HasShape[", "Call[Square_area]", "Call[Strip_area]"],
            &["CallIndirectly"],
        );
    }

    #[test]
    fn a_shape_does_not_tell_a_method_that_may_be_replaced() {
        check(
            &format!("{SHAPES}\nshapes.0.area={{0}}\nshapes|each({{print($.val.area())}})"),
            &["Field[area]"],
            &["HasShape["],
        );
    }

    #[test]
    fn a_cold_call_stays_indirect() {
        check(
            &format!("{SHAPES}\nprint(shapes|get(cli|len).area())"),
            &["CallIndirectly"],
            &["dispatch"],
        );
    }
}

mod generators {
    use super::check;

    const SQUARES: &str = "squares={range($.0)|each({pause($.val|mul($.val))})}";

    #[test]
    fn one_that_is_only_walked_becomes_the_loop() {
        check(
            &format!("{SQUARES}\nsquares(100)|each({{print($.val)}})"),
            &["for i: int = 0 100"],
            &["Yield", "walkOn"],
        );
    }

    #[test]
    fn so_does_a_chain_of_them() {
        let odd = "odd={$.0|each({$.val|mod(2)|then({pause($.val)})})}";
        check(
            &format!("{SQUARES}\n{odd}\nodd(squares(100))|each({{print($.val)}})"),
            &["mod("],
            &["Yield", "walkOn"],
        );
    }

    #[test]
    fn one_that_is_also_resumed_by_hand_keeps_its_frame() {
        check(
            &format!("{SQUARES}\nkept=squares(100)\nkept.$next()\nkept|each({{print($.val)}})"),
            &["Yield", "walkOn"],
            &[],
        );
    }
}

mod pipelines {
    use super::check;

    #[test]
    fn stages_that_change_nothing_make_no_list() {
        check(
            "print(range(100)|map({$.val|mul(3)})|filter({$.val|mod(2)})|reduce(0 {$.acc|sum($.val)}))",
            &["acc: int"],
            &["NewBox", "push("],
        );
    }

    #[test]
    fn stages_that_print_keep_their_order() {
        check(
            "range(100)|map({print(\"first\") $.val|mul(3)})|each({print($.val)})",
            &["push("],
            &[],
        );
    }

    #[test]
    fn a_stage_waits_for_one_that_changes_what_it_reads() {
        check(
            "last=0\nprint(range(100)|map({up(last=$.val) $.val})|reduce(0 {$.acc|sum(last)}))",
            &["push("],
            &[],
        );
    }
}

mod structs {
    use super::check;

    #[test]
    fn a_record_that_never_changes_is_held_by_value() {
        check(
            "at=[x=0.0 y=0.0]\nrange(100)|each({up(at=[x=at.y|sum(1.0) y=at.x])})\nprint(at)",
            &["at: struct[XY]"],
            &["Field["],
        );
    }

    #[test]
    fn one_that_changes_through_an_alias_stays_a_box() {
        check(
            "at=[x=0.0 y=0.0]\nrange(100)|each({old=at old.x=2.0 up(at=[x=at.y y=at.x])})\nprint(at)",
            &["at: box[XY]"],
            &["struct["],
        );
    }

    #[test]
    fn so_does_an_instance_whose_identity_is_asked() {
        check(
            "Point=type({[x=$.0]})\nat=Point(0)\nrange(100)|each({old=at up(at=Point(1)) print(old|eq(at))})",
            &["at: box[Point]"],
            &["struct[Point]"],
        );
    }
}

mod counting {
    use super::check;

    #[test]
    fn a_range_is_counted() {
        check(
            "range(100)|each({print($.val)})",
            &["for i: int"],
            &["loop"],
        );
    }

    #[test]
    fn another_step_is_not() {
        check(
            "range(0 100 step=3)|each({print($.val)})",
            &["loop"],
            &["for "],
        );
    }

    #[test]
    fn nor_is_a_loop_that_moves_its_own_limit() {
        check(
            "run={i=0 end=9 while({i|lt(end)} do={up(end=end|sub(1)) print(i) up(i=i|sum(1))})}\nrun()",
            &["loop"],
            &["for "],
        );
    }
}

mod lending {
    use super::check;

    fn inner_loop(body: &str) -> String {
        format!("xs=[0.5]|mul(100)\nrange(9)|each({{range(100)|each({{{body}}})}})\nprint(xs)")
    }

    #[test]
    fn an_inner_loop_borrows_a_packed_list_and_keeps_its_checked_copy() {
        check(
            &inner_loop("xs|set($.val xs|get($.val)|mul(2.0))"),
            &["Covers", "= LentItem", "SetLentItem", "get(xs i)?"],
            &[],
        );
    }

    #[test]
    fn a_list_that_grows_in_the_loop_is_not_lent() {
        check(
            &inner_loop("xs|add(xs|get($.val))"),
            &["xs: box[float]"],
            &["Lend"],
        );
    }

    #[test]
    fn nor_is_one_that_shrinks_through_an_alias() {
        check(
            &inner_loop("xs|set($.val 1.5) [xs].0|del(-1)"),
            &["xs: box[float]"],
            &["Lend"],
        );
    }
}

mod packing {
    use super::check;

    fn filled(item: &str, later: &str) -> String {
        format!("xs=[]\nrange(9)|each({{xs|add({item})}})\n{later}\nprint(xs)")
    }

    #[test]
    fn items_of_one_plain_kind_are_packed() {
        check(&filled("$.val", ""), &["xs: box[int]"], &[]);
        check(&filled("$.val|div(2)", ""), &["xs: box[float]"], &[]);
        check(&filled("$.val|gt(3)", ""), &["xs: box[bool]"], &[]);
    }

    #[test]
    fn another_kind_or_a_key_prevents_it() {
        for later in ["xs|add(0.5)", "[xs].0|set(0 null)", "xs.name=1"] {
            check(&filled("$.val", later), &["xs: box"], &["box[int]"]);
        }
    }
}

mod narrowing {
    use super::check;

    const FOUND: &str = "found=os.time()|gt(1)|te(3 null)";

    #[test]
    fn a_tested_value_is_not_null() {
        check(
            &format!(
                "{FOUND}\nshow={{[pos=[n]]=$ n|then({{show(0)}})}}\nfound|then({{show(found)}})"
            ),
            &["fn show(n: int)"],
            &["n: int|null"],
        );
    }

    #[test]
    fn a_tag_tells_which_record_it_is() {
        check(
            "nodes=[[kind=\"num\" value=1] [kind=\"text\" value=\"a\"]]
nodes|each({node=$.val node.kind|eq(\"num\")|then({number=node.value|mul(2) print(number)})})",
            &["number: int ="],
            &[],
        );
    }

    #[test]
    fn a_call_that_sets_the_variable_outdates_the_test() {
        let forget = "forget={up(found=null) $.0|then({forget(0)})}";
        let show = "show={[pos=[n]]=$ n|then({show(0)})}";
        check(
            &format!("{FOUND}\n{forget}\n{show}\nfound|then({{forget(1) show(found)}})"),
            &["n: int|null"],
            &[],
        );
    }
}
