//! A Rust struct as an instance.
//!
//! The struct lives in an `Rc`, and borrows are told from its count: a shared one is a clone of the
//! `Rc`, and an exclusive one takes the only `Rc` away until it ends. Unlike those of a `RefCell`,
//! such guards have no lifetime, so an iterator can keep one.

use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::rc::{Rc, Weak};
use std::thread::LocalKey;

use super::guard::{guarded, in_order};
use super::take::{Refusal, Taken};
use crate::core::copy::merge_keyed;
use crate::core::heap::destructors::contain;
use crate::core::{self, Fixed, Foreign, Function, Res, Value, View, list};
use crate::object::call::{ROOT_TYPE, check_stack};
use crate::object::types::{self, Builtin};
use crate::object::{error, show};
use crate::{io, key};

/// What the compiler read of a struct.
pub struct Class<T: 'static> {
    pub name: &'static str,
    pub fields: &'static [Member<T>],
    /// Its `Display`, if it has one.
    pub display: fn(&T) -> Option<String>,
    /// Whether its code may print, as [`in_order`] means it.
    pub prints: bool,
    /// The type, once this thread has made it. Its keys are the methods.
    pub defined: &'static LocalKey<Fixed>,
}

/// A `pub` field.
pub struct Member<T> {
    pub name: &'static str,
    pub get: fn(&T) -> Res,
    pub set: fn(&mut T, &Value) -> Res<()>,
}

pub(super) fn define_type(name: &str, parent: View, new: View, members: View) -> Res {
    let of = types::new_type(parent, Value::string(name).view(), new.own())?;
    if let Some(members) = members.as_box() {
        merge_keyed(of.boxed(), members, |_| true)?;
    }
    Ok(of)
}

impl<T> Class<T> {
    pub fn define(&self, new: View, members: View) -> Res {
        if core::get(self.defined).is_unset() {
            let of = define_type(self.name, ROOT_TYPE.view(), new, members)?;
            core::set(self.defined, of);
        }
        Ok(core::get(self.defined).own())
    }

    pub fn give(&'static self, contents: T) -> Res {
        let contents = Rc::new(contents);
        let home = Rc::new(Home {
            class: self,
            address: Rc::as_ptr(&contents),
            state: RefCell::new(State::Held(contents)),
        });
        if std::mem::needs_drop::<T>() {
            drop_at_exit(Rc::downgrade(&home) as Weak<dyn Vacate>);
        }
        Ok(Value::foreign(Object(home)))
    }

    /// The instance `receiver` itself, for a method that gives `&mut Self`.
    pub fn give_back(&self, receiver: View, given: &T) -> Res {
        match receiver.downcast::<Object<T>>() {
            Some(Object(home)) if ptr::eq(home.address, given) => Ok(receiver.own()),
            _ => Err(error::type_error(&format!(
                "a reference to another `{}` cannot cross to axol: give a copy",
                self.name
            ))),
        }
    }

    fn home<'a>(&self, value: &'a Value) -> Taken<&'a Rc<Home<T>>> {
        let home = value.view().downcast::<Object<T>>().map(|it| &it.0);
        home.ok_or_else(|| Refusal::of_type(&format!("a `{}`", self.name), value))
    }

    #[inline]
    pub fn shared(&self, value: &Value) -> Taken<Shared<T>> {
        self.home(value)?.shared()
    }

    #[inline]
    pub fn exclusive(&self, value: &Value) -> Taken<Exclusive<T>> {
        self.home(value)?.exclusive()
    }

    /// Runs the struct's own code.
    fn run<R>(&self, code: impl FnOnce() -> Res<R>) -> Res<R> {
        match self.prints {
            true => in_order(|| guarded(code)),
            false => guarded(code),
        }
    }
}

struct Home<T: 'static> {
    class: &'static Class<T>,
    /// Only ever compared.
    address: *const T,
    state: RefCell<State<T>>,
}

enum State<T> {
    Held(Rc<T>),
    Lent,
    Moved,
}

impl<T> Home<T> {
    #[inline]
    fn shared(&self) -> Taken<Shared<T>> {
        match &*self.state.borrow() {
            State::Held(contents) => Ok(Shared(Rc::clone(contents))),
            state => Err(self.refuse(state)),
        }
    }

    #[inline]
    fn exclusive(self: &Rc<Self>) -> Taken<Exclusive<T>> {
        match self.state.replace(State::Lent) {
            State::Held(contents) if Rc::strong_count(&contents) == 1 => Ok(Exclusive {
                contents: Some(contents),
                home: Rc::clone(self),
            }),
            state => {
                let refusal = self.refuse(&state);
                self.state.replace(state);
                Err(refusal)
            }
        }
    }

    #[cold]
    fn refuse(&self, state: &State<T>) -> Refusal {
        let why = match state {
            State::Held(_) => "is borrowed, by another argument, a running call or a generator",
            State::Lent => {
                "is mutably borrowed, by another argument, a running call or a generator"
            }
            State::Moved => "was moved into a function that takes it by value",
        };
        let name = self.class.name;
        Refusal::new(Builtin::ValueError, format!("this `{name}` {why}"))
    }
}

pub struct Shared<T>(Rc<T>);

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

pub struct Exclusive<T: 'static> {
    /// The only `Rc`, until it goes home or is moved out.
    contents: Option<Rc<T>>,
    home: Rc<Home<T>>,
}

const IS_HELD: &str = "an exclusive borrow holds the only reference";

impl<T> Exclusive<T> {
    /// Moves the struct out. Its instance throws from then on.
    pub fn into_inner(mut self) -> T {
        let contents = self.contents.take();
        contents.and_then(Rc::into_inner).expect(IS_HELD)
    }
}

impl<T> Deref for Exclusive<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.contents.as_ref().expect(IS_HELD)
    }
}

impl<T> DerefMut for Exclusive<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.contents.as_mut().and_then(Rc::get_mut).expect(IS_HELD)
    }
}

impl<T> Drop for Exclusive<T> {
    #[inline]
    fn drop(&mut self) {
        let state = self.contents.take().map_or(State::Moved, State::Held);
        self.home.state.replace(state);
    }
}

trait Vacate {
    /// Drops the struct, or lets its last borrower do that.
    fn vacate(&self);
}

impl<T> Vacate for Home<T> {
    fn vacate(&self) {
        let state = self.state.replace(State::Moved);
        match self.class.prints {
            true => in_order(|| drop(state)),
            false => drop(state),
        }
    }
}

impl<T> Drop for Home<T> {
    fn drop(&mut self) {
        self.vacate();
    }
}

thread_local! {
    static LIVE: RefCell<Vec<Weak<dyn Vacate>>> = const { RefCell::new(Vec::new()) };
}

/// A program that ends frees nothing, but a struct may have a buffer to write or a file to remove.
fn drop_at_exit(home: Weak<dyn Vacate>) {
    if io::console::is_hosted() {
        return;
    }
    LIVE.with_borrow_mut(|live| {
        if live.capacity() == 0 {
            io::at_exit(|| {
                let live = LIVE.take().into_iter().rev();
                (live.filter_map(|home| home.upgrade())).for_each(|it| contain(|| it.vacate()));
                Ok(())
            });
        }
        if live.len() == live.capacity() {
            live.retain(|home| home.strong_count() > 0);
            live.reserve(live.len() + 1);
        }
        live.push(home);
    });
}

struct Object<T: 'static>(Rc<Home<T>>);

static STR: Function = Function::method("$str", |_, args| show::template(&[args.me]));

impl<T> Object<T> {
    fn member(&self, key: View) -> Option<&'static Member<T>> {
        let mut fields = self.0.class.fields.iter();
        match key.as_str() {
            Some(name) => fields.find(|field| field.name == name),
            // The fields of a tuple struct are named by their positions.
            None if key.is_int() => fields.find(|field| field.name.parse() == Ok(key.as_int())),
            None => None,
        }
    }

    fn read(&self, field: &Member<T>) -> Res {
        let refused = |why: Refusal| why.throw(&format!("cannot read `{}`", field.name));
        let contents = self.0.shared().map_err(refused)?;
        self.0.class.run(|| (field.get)(&contents))
    }

    fn lookup(&self, key: View) -> Res<Option<Value>> {
        if let Some(field) = self.member(key) {
            return self.read(field).map(Some);
        }
        Ok(match key.as_str() {
            Some("$type") => Some(self.type_of()),
            Some("$str") => Some(STR.view().own()),
            Some("$call" | "$of") | None => None,
            Some(_) => (core::get(self.0.class.defined).as_box()).and_then(|of| of.get(key)),
        })
    }

    /// A box of the fields that can be read.
    fn fields(&self) -> Res {
        let fields = list([]);
        for field in self.0.class.fields {
            let (value, boxed) = (self.read(field)?, fields.boxed());
            match field.name.parse() == Ok(boxed.pos_len()) {
                true => boxed.push(value)?,
                false => boxed.set(Value::string(field.name).view(), value)?,
            }
        }
        Ok(fields)
    }
}

impl<T> Foreign for Object<T> {
    fn type_of(&self) -> Value {
        core::get(self.0.class.defined).or_null().own()
    }

    fn field(&self, key: View) -> Res {
        self.lookup(key).map(Option::unwrap_or_default)
    }

    fn get(&self, this: View, key: View) -> Res<Option<Value>> {
        Ok(self.lookup(key)?.map(|found| found.bound_to(this)))
    }

    fn set(&self, _: View, key: View, value: Value) -> Res<()> {
        let class = self.0.class;
        let Some(field) = self.member(key) else {
            let names: Vec<_> = class.fields.iter().map(|field| field.name).collect();
            let after = format!(
                " on a `{}`, whose fields are [{}]",
                class.name,
                names.join(" ")
            );
            return Err(error::about("cannot set ", key, &after));
        };
        let refused = |why: Refusal| why.throw(&format!("cannot set `{}`", field.name));
        let mut contents = self.0.exclusive().map_err(refused)?;
        class.run(|| (field.set)(&mut contents, &value))
    }

    fn walk(&self, _: View) -> Res {
        let entries: Vec<_> = self.fields()?.boxed().entries().collect();
        Ok(Value::foreign(Fields(Cell::new(entries.into_iter()))))
    }

    fn show(&self, out: &mut String, _: bool) -> Res<()> {
        let class = self.0.class;
        let Ok(contents) = self.0.shared() else {
            out.push_str(&format!("[... $type={{\"{}\"}}]", class.name));
            return Ok(());
        };
        if let Some(text) = class.run(|| Ok((class.display)(&contents)))? {
            out.push_str(&text);
            return Ok(());
        }
        check_stack()?;
        let fields = self.fields()?;
        fields.boxed().set_key(key!("$type"), self.type_of())?;
        show::repr(out, fields.view())
    }
}

/// A walk over an instance.
struct Fields(Cell<std::vec::IntoIter<(Value, Value)>>);

impl Foreign for Fields {
    fn is_keyed(&self) -> bool {
        true
    }

    fn next(&self) -> Res<Option<(Value, Value)>> {
        let mut left = self.0.take();
        let next = left.next();
        self.0.set(left);
        Ok(next)
    }
}
