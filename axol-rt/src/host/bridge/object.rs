//! A Rust struct as an instance.

use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::ptr;
use std::rc::{Rc, Weak};
use std::thread::LocalKey;

use super::guard::{guarded, in_order};
use super::members::{Members, surely};
use super::take::{Refusal, Taken};
use crate::core::copy::merge_keyed;
use crate::core::heap::destructors::contain;
use crate::core::{self, Fixed, Foreign, Function, Res, Value, View, list};
use crate::object::call::{ROOT_TYPE, check_stack};
use crate::object::types;
use crate::object::{error, show};
use crate::sys::berth::{Berth, Denial, Exclusive, Shared};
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
    /// What to make the type of, if no facade has made it.
    pub members: fn() -> Members,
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

    /// The type, which is made when it is first needed.
    pub fn of(&self) -> Value {
        match core::get(self.defined) {
            of if of.is_unset() => {
                surely((self.members)().define(|new, all| self.define(new, all)))
            }
            of => of.own(),
        }
    }

    pub fn give(&'static self, contents: T) -> Res {
        Ok(self.instance(Rc::new(Berth::owning(Box::new(contents)))))
    }

    pub(crate) fn instance(&'static self, berth: Rc<Berth<T>>) -> Value {
        if std::mem::needs_drop::<T>() {
            drop_at_exit(Rc::downgrade(&berth) as Weak<dyn Vacate>);
        }
        self.seated(Seat::Whole(berth))
    }

    pub(crate) fn seated(&'static self, seat: Seat<T>) -> Value {
        self.of();
        Value::foreign(Instance { class: self, seat })
    }

    /// The instance `receiver` itself, for a method that gives `&mut Self`. `own` is the address of its struct.
    pub fn give_back(&self, receiver: View, own: *const T, given: &T) -> Res {
        match ptr::eq(own, given) {
            true => Ok(receiver.own()),
            false => Err(error::type_error(&format!(
                "a reference to another `{}` cannot cross to axol: give a copy",
                self.name
            ))),
        }
    }

    #[inline]
    fn seat<'a>(&self, value: &'a Value) -> Taken<&'a Seat<T>> {
        let seat = value.view().downcast::<Instance<T>>().map(|it| &it.seat);
        seat.ok_or_else(|| Refusal::of_type(&format!("a `{}`", self.name), value))
    }

    fn refuse(&self, denial: Denial) -> Refusal {
        Refusal::of_denial(self.name, denial)
    }

    #[inline]
    pub fn shared(&self, value: &Value) -> Taken<Shared<T>> {
        self.seat(value)?.shared().map_err(|it| self.refuse(it))
    }

    #[inline]
    pub fn exclusive(&self, value: &Value) -> Taken<Exclusive<T>> {
        self.seat(value)?.exclusive().map_err(|it| self.refuse(it))
    }

    pub(crate) fn berth_of(&self, value: &Value) -> Taken<Rc<Berth<T>>> {
        match self.seat(value)? {
            Seat::Whole(berth) if berth.is_owner() => Ok(berth.clone()),
            _ => Err(self.refuse(Denial::NotOwned)),
        }
    }

    pub fn movable(&self, value: &Value) -> Taken<Movable<T>> {
        Ok(Movable(self.berth_of(value)?, self.exclusive(value)?))
    }

    /// Runs the struct's own code.
    #[inline]
    fn run<R>(&self, code: impl FnOnce() -> Res<R>) -> Res<R> {
        match self.prints {
            true => in_order(|| guarded(code)),
            false => guarded(code),
        }
    }
}

/// Where an instance's struct is.
pub(crate) enum Seat<T: 'static> {
    Whole(Rc<Berth<T>>),
    /// Borrowing it borrows the whole slice.
    Item(Rc<Berth<[T]>>, usize),
}

impl<T> Seat<T> {
    #[inline]
    fn shared(&self) -> Result<Shared<T>, Denial> {
        match self {
            Seat::Whole(berth) => berth.shared(),
            Seat::Item(berth, index) => berth.shared()?.item(*index).ok_or(Denial::NotLent),
        }
    }

    #[inline]
    fn exclusive(&self) -> Result<Exclusive<T>, Denial> {
        match self {
            Seat::Whole(berth) => berth.exclusive(),
            Seat::Item(berth, index) => berth.exclusive()?.item(*index).ok_or(Denial::NotLent),
        }
    }
}

/// A struct that is kept from all other use until it is moved out.
pub struct Movable<T: 'static>(Rc<Berth<T>>, Exclusive<T>);

impl<T> Movable<T> {
    /// Its instance throws from then on.
    pub fn into_inner(self) -> T {
        drop(self.1);
        *self
            .0
            .take()
            .expect("the berth owns it, and this was its only guard")
    }
}

/// A `&T`, where only rustc knows whether that is an instance or is copied.
pub enum Borrowed<T> {
    Instance(Shared<T>),
    Copy(T),
}

impl<T> Deref for Borrowed<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Borrowed::Instance(shared) => shared,
            Borrowed::Copy(copy) => copy,
        }
    }
}

trait Vacate {
    /// Drops the struct, unless it is borrowed.
    fn vacate(&self);
}

impl<T> Vacate for Berth<T> {
    fn vacate(&self) {
        in_order(|| drop(self.take()));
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

struct Instance<T: 'static> {
    class: &'static Class<T>,
    seat: Seat<T>,
}

impl<T> Drop for Instance<T> {
    fn drop(&mut self) {
        match &self.seat {
            Seat::Whole(berth) if self.class.prints && Rc::strong_count(berth) == 1 => {
                berth.vacate()
            }
            _ => {}
        }
    }
}

static STR: Function = Function::method("$str", |_, args| show::template(&[args.me]));

impl<T> Instance<T> {
    fn member(&self, key: View) -> Option<&'static Member<T>> {
        let mut fields = self.class.fields.iter();
        match key.as_str() {
            Some(name) => fields.find(|field| field.name == name),
            // The fields of a tuple struct are named by their positions.
            None if key.is_int() => fields.find(|field| field.name.parse() == Ok(key.as_int())),
            None => None,
        }
    }

    fn read(&self, field: &Member<T>) -> Res {
        let refused = |why| {
            self.class
                .refuse(why)
                .throw(&format!("cannot read `{}`", field.name))
        };
        let contents = self.seat.shared().map_err(refused)?;
        self.class.run(|| (field.get)(&contents))
    }

    fn lookup(&self, key: View) -> Res<Option<Value>> {
        if let Some(field) = self.member(key) {
            return self.read(field).map(Some);
        }
        Ok(match key.as_str() {
            Some("$type") => Some(self.type_of()),
            Some("$str") => Some(STR.view().own()),
            Some("$call" | "$of") | None => None,
            Some(_) => (core::get(self.class.defined).as_box()).and_then(|of| of.get(key)),
        })
    }

    /// A box of the fields that can be read.
    fn fields(&self) -> Res {
        let fields = list([]);
        for field in self.class.fields {
            let (value, boxed) = (self.read(field)?, fields.boxed());
            match field.name.parse() == Ok(boxed.pos_len()) {
                true => boxed.push(value)?,
                false => boxed.set(Value::string(field.name).view(), value)?,
            }
        }
        Ok(fields)
    }
}

impl<T> Foreign for Instance<T> {
    fn type_of(&self) -> Value {
        core::get(self.class.defined).or_null().own()
    }

    fn field(&self, key: View) -> Res {
        self.lookup(key).map(Option::unwrap_or_default)
    }

    fn get(&self, this: View, key: View) -> Res<Option<Value>> {
        Ok(self.lookup(key)?.map(|found| found.bound_to(this)))
    }

    fn set(&self, _: View, key: View, value: Value) -> Res<()> {
        let class = self.class;
        let Some(field) = self.member(key) else {
            let names: Vec<_> = class.fields.iter().map(|field| field.name).collect();
            let after = format!(
                " on a `{}`, whose fields are [{}]",
                class.name,
                names.join(" ")
            );
            return Err(error::about("cannot set ", key, &after));
        };
        let refused = |why| {
            class
                .refuse(why)
                .throw(&format!("cannot set `{}`", field.name))
        };
        let mut contents = self.seat.exclusive().map_err(refused)?;
        class.run(|| (field.set)(&mut contents, &value))
    }

    fn walk(&self, _: View) -> Res {
        let entries: Vec<_> = self.fields()?.boxed().entries().collect();
        Ok(Value::foreign(Fields(Cell::new(entries.into_iter()))))
    }

    fn show(&self, out: &mut String, _: bool) -> Res<()> {
        let class = self.class;
        let Ok(contents) = self.seat.shared() else {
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
