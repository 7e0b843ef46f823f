//! Strings of every representation behave as a vector of characters does.

use axol_rt::abi::{self as rt, View, primitives};
use proptest::prelude::*;

use crate::support::{shown, text};

const TEXTS: &str = "[ab\u{0}]{0,9}|[a-cé€🦎]{0,20}|[a-z]{60,140}|[aé🦎]{60,90}";

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn indexing_counts_characters(source in TEXTS, reads in prop::collection::vec((-95..95_i64, 0..9_i64), 30)) {
        let (value, chars) = (text(&source), source.chars().collect::<Vec<_>>());
        let len = chars.len() as i64;
        prop_assert_eq!(primitives::len(value.view()).unwrap(), len);
        for (at, count) in reads {
            let start = if at < 0 { at + len } else { at };
            let expected = usize::try_from(start).ok().and_then(|at| chars.get(at)).map(char::to_string);
            let found = primitives::lookup(value.view(), View::int(at)).unwrap();
            prop_assert_eq!(found.as_str(), expected.as_deref());
            let range = start.clamp(0, len) as usize..(start + count).clamp(0, len) as usize;
            let part = primitives::get_range(value.view(), View::int(at), View::int(count)).unwrap();
            prop_assert_eq!(shown(&part), chars[range].iter().collect::<String>());
        }
    }

    #[test]
    fn order_and_equality_follow_the_text(a in TEXTS, b in TEXTS) {
        let (x, y) = (text(&a), text(&b));
        prop_assert_eq!(primitives::lt(x.view(), y.view()).unwrap(), a < b);
        prop_assert_eq!(primitives::gte(x.view(), y.view()).unwrap(), a >= b);
        prop_assert_eq!(primitives::eq(x.view(), y.view()), a == b);
        prop_assert!(primitives::eq(x.view(), text(&a).view()));
    }

    #[test]
    fn joining_never_changes_an_earlier_string(steps in prop::collection::vec((0..4_usize, TEXTS, any::<bool>()), 1..30)) {
        let mut made = vec![(text(""), String::new())];
        for (back, piece, doubles) in steps {
            let (left, model) = made[made.len().saturating_sub(back + 1)].clone();
            let piece = if doubles && model.len() < 999 { (left.clone(), model.clone()) } else { (text(&piece), piece) };
            made.push((rt::template(&[left.view(), piece.0.view()]).unwrap(), model + &piece.1));
        }
        for (value, model) in made {
            prop_assert_eq!(value.as_str(), Some(&*model));
            prop_assert_eq!(primitives::len(value.view()).unwrap() as usize, model.chars().count());
        }
    }
}
