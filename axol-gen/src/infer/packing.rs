//! Chooses the boxes that store their positional items without tags.

use crate::base::table::Table;
use crate::ir::facts::{Fate, Origin, OriginId, Set};
use crate::ir::types::Type;

/// A box is packed if its items are all of one plain kind. A literal that stays as it is has its items in
/// its own block, which is cheaper, so it is packed only to match the boxes that it meets.
pub(super) fn choose(origins: &mut Table<OriginId, Origin>, meetings: &[Set<OriginId>]) {
    for origin in origins.values_mut() {
        let is_literal = origin.shape.is_some();
        let may_grow_long = origin.least.length <= 1 || origin.is_made_once;
        let is_list = !is_literal || (may_grow_long && origin.fate.contains(Fate::GETS_ITEMS));
        let kinds = [Type::INT, Type::FLOAT, Type::BOOL].into_iter();
        let mut fitting = kinds.filter(|&kind| can_pack(origin, kind));
        origin.packing = fitting
            .next()
            .filter(|_| is_list && !origin.items().ty.is_empty());
    }
    let mut has_spread = true;
    while std::mem::take(&mut has_spread) {
        for meeting in meetings {
            let Some(kind) = meeting.iter().find_map(|&id| origins[id].packing) else {
                continue;
            };
            if meeting.iter().all(|&id| can_pack(&origins[id], kind)) {
                for &id in meeting.iter() {
                    has_spread |= origins[id].packing.is_none();
                    origins[id].packing.get_or_insert(kind);
                }
            }
        }
    }
}

fn can_pack(origin: &Origin, kind: Type) -> bool {
    !origin.fate.intersects(Fate::IS_UNPACKED | Fate::IS_COPIED)
        && !origin.has_keys()
        && kind.contains(origin.items().ty)
}
