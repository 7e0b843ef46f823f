use axol_rt::abi::{self as rt, View, key, primitives};

use crate::support::{shown, text};

#[test]
#[cfg_attr(miri, ignore = "too large")]
fn appending_mostly_stays_in_place() {
    let (mut built, mut moves) = (text(&"x".repeat(200)), 0);
    for _ in 0..100_000 {
        let longer = rt::template(&[built.view(), key!("yz").view()]).unwrap();
        moves += usize::from(longer.as_str().unwrap().as_ptr() != built.as_str().unwrap().as_ptr());
        built = longer;
    }
    assert!(moves < 15, "it was copied {moves} times");
}

#[test]
fn a_constant_is_the_same_key_as_its_text() {
    let constant = key!("größer als sieben").view();
    assert_eq!(primitives::len(constant).unwrap(), 17);
    let boxed = rt::list([]);
    primitives::set(boxed.view(), constant, View::int(1).own()).unwrap();
    assert!(primitives::has(boxed.view(), text("größer als sieben").view()).unwrap());
}

#[test]
fn a_key_made_of_two_different_texts_is_still_a_string() {
    static SHORT: rt::Text = rt::Text::constant("é");
    let key = rt::Key::new("not the same text", &SHORT);
    let joined = primitives::sum(key.view(), key!("!").view()).unwrap();
    assert_eq!(shown(&joined), format!("{}!", key.view().as_str().unwrap()));
}

#[test]
fn every_stage_of_a_built_string_is_indexed_in_any_order() {
    static CONSTANT: rt::Key = key!(
        "0é€🦎456789 0é€🦎456789 0é€🦎456789 0é€🦎456789 0é€🦎456789 0é€🦎456789 0é€🦎456789 0é€🦎456789 "
    );
    let mut stages = vec![CONSTANT.view().own(), text(&"é".repeat(96))];
    for (base, piece) in [(1, "€a"), (2, "🦎"), (3, "b"), (2, "c"), (0, "é")] {
        let piece = text(&piece.repeat(4));
        stages.push(primitives::sum(stages[base].view(), piece.view()).unwrap());
    }
    for stage in stages.iter().rev() {
        let chars = Vec::from_iter(stage.as_str().unwrap().chars());
        for at in (1..12).map(|step| step * 47 % chars.len()) {
            let found = primitives::get_at(stage.view(), at as i64).unwrap();
            assert_eq!(shown(&found), chars[at].to_string());
        }
    }
}
