//! Scopes and modules as boxes, and callers.

use crate::core::{
    Boxed, Foreign, Key, Res, Role, Shape, Site, StoredKey, Tracer, Value, View, list, record,
};
use crate::key;
use crate::object::error;

static HERE: Shape = Shape::new(&[key!("box")]);
static PLACE: Shape = Shape::new(&[key!("box"), key!("key")]);

/// The box of a run of a function, whose literal was written under `key` in the scope `outer`.
pub fn scope(outer: View, key: View, caller: View) -> Value {
    Value::with_hidden(
        Role::Scope,
        [outer, key, caller].map(|value| value.or(View::NULL).own()),
    )
}

/// The scope around this one.
pub(crate) fn outer_of(scope: Boxed<'_>) -> Option<Boxed<'_>> {
    scope
        .hidden()
        .first()
        .filter(|_| scope.role() == Role::Scope)?
        .view()
        .as_box()
}

/// `.$here`, `.$outer` and `.$caller`.
pub(super) fn answer(scope: Boxed, name: View) -> Option<Value> {
    let [outer, key, caller] = scope.hidden() else {
        return None;
    };
    match name.as_str()? {
        "$here" => Some(record(&HERE, [scope.view().own()])),
        "$outer" if outer.is_null() => Some(Value::NULL),
        "$outer" => Some(record(&PLACE, [outer.clone(), key.clone()])),
        "$caller" => Some(caller_box(caller.view())),
        _ => None,
    }
}

struct Caller {
    scope: Value,
    site: Value,
}

impl Foreign for Caller {
    fn is_inert(&self) -> bool {
        true
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.visit(&self.scope);
    }
}

/// A `caller` that has the box of its scope as well as its site.
pub fn caller_in(scope: View, site: View) -> Value {
    Value::foreign(Caller {
        scope: scope.own(),
        site: site.own(),
    })
}

pub(crate) fn site_of(caller: View) -> Option<&'static Site> {
    caller
        .downcast::<Caller>()
        .map_or(caller, |caller| caller.site.view())
        .as_site()
}

/// `$caller.key`.
pub fn caller_key(caller: View) -> Value {
    site_of(caller)
        .and_then(Site::key)
        .map_or(Value::NULL, Value::string)
}

/// `$caller`.
pub fn caller_box(caller: View) -> Value {
    if caller.is_nothing() {
        return Value::NULL;
    }
    let scope = caller
        .downcast::<Caller>()
        .map_or(Value::NULL, |caller| caller.scope.clone());
    record(&PLACE, [scope, caller_key(caller)])
}

/// A live box over the cells of a file's variables. Each name says whether it is frozen.
pub fn module(names: &'static [(Key, bool)], cells: &[View]) -> Value {
    let module = list([]);
    let boxed = module.boxed();
    boxed.become_dictionary();
    for (&(name, is_frozen), &cell) in names.iter().zip(cells) {
        if is_frozen {
            cell.freeze();
        }
        if !boxed.add_copied_entry(StoredKey(name.view().own()), cell.own(), 0) {
            crate::core::heap::exhausted(size_of_val(cells));
        }
    }
    boxed.assume(Role::Module);
    module
}

/// Throws if this is a module, which cannot lose keys.
pub(crate) fn check_deletable(boxed: Boxed) -> Res<()> {
    match boxed.role() {
        Role::Module => Err(error::type_error("cannot delete from a module")),
        _ => Ok(()),
    }
}
