//! Reading a foreign value as the box that a walk of it gives.

use std::iter;

use crate::core::equality;
use crate::core::{Res, Value, View, list};

/// The keys and values of a walk. Any value that is not foreign has none.
fn entries(owner: View) -> Res<impl Iterator<Item = Res<(Value, Value)>>> {
    let walk = owner.as_foreign().map(|foreign| foreign.walk(owner));
    let walk = walk.transpose()?.unwrap_or_default();
    Ok(iter::from_fn(move || {
        walk.view().as_foreign()?.next().transpose()
    }))
}

/// A positional box of what `pick` takes from each key and value.
pub(crate) fn gather(owner: View, pick: fn(Value, Value) -> Value) -> Res {
    let gathered = list([]);
    for entry in entries(owner)? {
        let (key, value) = entry?;
        gathered.boxed().push(pick(key, value))?;
    }
    Ok(gathered)
}

/// The key of the first value that equals `wanted`. The walk goes no further.
pub(crate) fn find(owner: View, wanted: View) -> Res<Option<Value>> {
    for entry in entries(owner)? {
        let (key, value) = entry?;
        if equality::equal(value.view(), wanted) {
            return Ok(Some(key));
        }
    }
    Ok(None)
}

pub(crate) fn contains(owner: View, wanted: View) -> Res<bool> {
    let told = owner.as_foreign().map(|foreign| foreign.contains(wanted));
    match told.transpose()?.flatten() {
        Some(is_there) => Ok(is_there),
        None => Ok(find(owner, wanted)?.is_some()),
    }
}
