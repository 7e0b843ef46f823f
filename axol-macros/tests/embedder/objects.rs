//! Exposed structs and enums.

use std::fmt;

use axol_macros::{axol, expose};
use axol_rt::{Error, Object, Value};

use crate::{Log, Outcome, message};

#[expose]
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mood {
    Calm,
    Angry,
}

#[expose]
impl Mood {
    pub fn is_calm(&self) -> bool {
        *self == Mood::Calm
    }
}

/// The glue has a type of this name too.
#[expose]
#[derive(Clone, Copy)]
struct View(pub f64, pub f64);

#[expose]
impl View {
    pub const ORIGIN: View = View(0.0, 0.0);

    pub fn shifted(self, by: f64) -> Self {
        View(self.0 + by, self.1 + by)
    }
}

#[expose]
struct Player {
    pub name: String,
    pub hit_points: u8,
    pub mood: Mood,
    pub view: View,
    secret: u8,
}

#[expose]
impl Player {
    pub fn new(name: &str, hit_points: Option<u8>) -> Self {
        Player {
            name: name.into(),
            hit_points: hit_points.unwrap_or(10),
            mood: Mood::Calm,
            view: View::ORIGIN,
            secret: 3,
        }
    }

    pub fn hit(&mut self, other: &mut Player) -> &mut Self {
        other.hit_points = other.hit_points.checked_sub(self.secret).expect("overkill");
        other.mood = Mood::Angry;
        self
    }

    pub fn greet(&self, other: Option<&Player>) -> String {
        format!("hello, {}", other.map_or("you", |it| &it.name))
    }

    pub fn meanwhile(&mut self, action: impl Fn()) {
        action();
    }

    pub fn retire(self) -> String {
        self.name
    }

    #[expect(dead_code, reason = "it cannot cross")]
    pub fn sort(&self, items: &mut [u8]) {
        items.sort_unstable();
    }
}

impl fmt::Display for Player {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} ({})", self.name, self.hit_points)
    }
}

fn ash() -> Object<Player> {
    Object::new(Player::new("Ash", None))
}

#[test]
fn fields_are_read_and_set_and_rust_sees_it() -> Outcome {
    let (ash, mood) = (ash(), Mood::axol_type());
    let seen = axol! {
        p=@ash
        p.hitPoints=99
        p.mood=@mood.Angry
        p.view=p.view.shifted(2)
        [p p.secret p.mood p.mood.isCalm() p.view.1]
    }?;
    assert_eq!(seen.to_string(), "[Ash (99) null Angry false 2]");
    assert_eq!(
        (ash.borrow()?.hit_points, ash.borrow()?.mood),
        (99, Mood::Angry)
    );
    assert!(message(axol! { p=@ash p.hitPoints=256 }).contains("fits in u8"));
    assert!(
        message(axol! { p=@ash p.hp=1 }).contains("whose fields are [name hitPoints mood view]")
    );
    Ok(())
}

#[test]
fn methods_follow_the_rules_of_modules() -> Outcome {
    let (player, view) = (Player::axol_type(), View::axol_type());
    let seen = axol! {
        [pos=[ash elm]]=["Ash" "Elm"]|map(@player)
        oak=@player(hitPoints=7 name="Oak")
        [ash.hit(elm).hit(other=oak).name elm oak ash.greet() ash.greet(elm) elm|is(@player) @view.ORIGIN.0]
    }?;
    assert_eq!(
        seen.to_string(),
        r#"["Ash" Elm (7) Oak (4) "hello, you" "hello, Elm" true 0]"#
    );
    assert_eq!(message(axol! { @player() }), "`name` is required");
    assert!(message(axol! { @player("Ash").sort([]) }).starts_with("`Player.sort` is left out"));
    assert!(message(axol! { @view() }).contains("no exposed `pub fn new`"));
    Ok(())
}

#[test]
fn a_conflicting_borrow_and_a_panic_run_clean_ups() -> Outcome {
    let (ash, elm, log) = (
        ash(),
        Object::new(Player::new("Elm", Some(0))),
        Log::default(),
    );
    let tidily = axol! { {finally($.0 {@log("tidied")})} }?;
    assert!(
        message(axol! { @tidily({@ash.meanwhile({@ash.name})}) }).contains("is mutably borrowed")
    );
    assert!(message(axol! { @tidily({@ash.hit(@ash)}) }).contains("is mutably borrowed"));
    assert_eq!(message(axol! { @tidily({@ash.hit(@elm)}) }), "overkill");
    assert_eq!(log.take(), "tidied tidied tidied");

    let held = ash.borrow()?;
    assert!(message(axol! { p=@ash p.name="Oak" }).contains("is borrowed"));
    assert!(ash.borrow_mut().is_err());
    drop(held);
    ash.borrow_mut()?.name.push('!');
    assert_eq!(axol! { @ash.name }?.to_string(), "Ash!");
    Ok(())
}

#[test]
fn it_goes_to_closures_and_comes_back() -> Outcome {
    let (player, heal) = (
        Player::axol_type(),
        Value::func(|it: &mut Player| it.hit_points += 1),
    );
    let name = Value::func(|it: &Player| Ok::<_, Error>(it.name.clone()));
    let made = axol! { p=@player("Elm") @heal(p) p.name=@name(p)|upper p }?;
    let player = made.to::<Object<Player>>()?.into_inner()?;
    assert_eq!(player.to_string(), "ELM (11)");
    assert!(message(made.get("name")).contains("was moved"));

    let ash = ash();
    assert_eq!(axol! { @ash.retire() }?.to_string(), "Ash");
    assert!(ash.borrow().is_err());
    Ok(())
}
