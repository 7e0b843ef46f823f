//! What all containers share: their header, their end, and how the collector sees them.

use std::cell::Cell;
use std::ptr;

use super::box_layout::{BoxObject, Role};
use super::closure::{CellObject, ClosureObject};
use super::foreign::ForeignObject;
use super::{Tag, Tracer, Value, View, long_text};
use crate::core::heap::{self, Space, destructors};
use crate::core::local::Lasting;

/// How deep freeing may recurse before it sets objects aside for later.
const MAX_DEPTH: u32 = 48;

/// The start of every container.
#[repr(C)]
pub(crate) struct Header {
    /// Once the object is dead, this links it into a list.
    pub count: Cell<usize>,
    /// A [`Tag`]. Zero marks a free block, which lets the collector walk a page.
    tag: Cell<u8>,
    pub(super) flags: Cell<u8>,
    pub(super) role: Cell<Role>,
    /// How many values follow a box in its own block.
    pub(super) inline: u8,
    /// For a box, the vacant slots before its first item. For a closure, how many values it has.
    pub(super) extra: Cell<u32>,
}

/// Set beside the tag while the collector runs.
const REACHED: u8 = 128;

pub(super) const IS_OPEN: u8 = 1;
pub(super) const OWNS_ITEMS: u8 = 2;
pub(super) const OWNS_FIELDS: u8 = 4;
pub(super) const IS_OBJECT: u8 = 8;
pub(super) const FOLDED: u8 = 16;
pub(super) const PACKS_INTS: u8 = 32;
pub(super) const PACKS_FLOATS: u8 = 64;
pub(super) const PACKS_FLAGS: u8 = 128;
pub(super) const PACKED: u8 = PACKS_INTS | PACKS_FLOATS | PACKS_FLAGS;
// Those above are a box's. Other containers use the same bits for flags of their own.
pub(super) const FROZEN: u8 = 2;
/// A foreign object that is not [inert](super::Foreign::is_inert).
pub(super) const HAS_DESTRUCTOR: u8 = 2;

impl Header {
    #[inline]
    pub(super) fn new(tag: Tag, inline: u8, extra: u32) -> Header {
        Header {
            count: Cell::new(1),
            tag: Cell::new(tag as u8),
            flags: Cell::new(0),
            role: Cell::new(Role::Plain),
            inline,
            extra: Cell::new(extra),
        }
    }

    #[inline]
    pub(super) fn has(&self, flag: u8) -> bool {
        self.flags.get() & flag != 0
    }

    #[inline]
    pub(super) fn set(&self, flag: u8, on: bool) {
        self.flags.set(if on {
            self.flags.get() | flag
        } else {
            self.flags.get() & !flag
        });
    }

    pub fn is_free(&self) -> bool {
        self.tag.get() == 0
    }

    pub fn is_reached(&self) -> bool {
        self.tag.get() & REACHED != 0
    }

    pub fn set_reached(&self, reached: bool) {
        self.tag.update(|tag| {
            if reached {
                tag | REACHED
            } else {
                tag & !REACHED
            }
        });
    }
}

impl Tag {
    /// # Safety
    /// `byte` came from `tag as u8`.
    #[inline(always)]
    pub(super) unsafe fn from_byte(byte: u8) -> Tag {
        // SAFETY: every tag fits a byte, so this is a valid discriminant.
        unsafe { std::mem::transmute::<u64, Tag>(u64::from(byte)) }
    }
}

/// Every counted object, a string too, starts with its count.
#[inline(always)]
pub(super) fn count_of(bits: u64) -> *mut usize {
    bits as *mut usize
}

struct Freeing {
    depth: Cell<u32>,
    set_aside: Cell<*mut Header>,
}

thread_local! {
    static FREEING: Freeing =
        const { Freeing { depth: Cell::new(0), set_aside: Cell::new(ptr::null_mut()) } };
}

/// Whether some object is half taken apart, so that the heap cannot be walked.
pub(crate) fn is_freeing() -> bool {
    FREEING.reach(|freeing| freeing.depth.get() > 0)
}

/// Frees an object, and whatever only it kept alive, on a bounded stack. Then it runs the
/// [`destructors`] of the foreign objects among them.
///
/// It is `extern "C"` because that cannot unwind, which spares every drop a landing pad.
///
/// # Safety
/// The object has this tag, and its count has just reached zero.
#[inline(never)]
pub(super) unsafe extern "C" fn destroy(tag: Tag, bits: u64) {
    if tag == Tag::Str {
        // SAFETY: by the contract.
        return unsafe { long_text::free(bits as *mut u8) };
    }
    // SAFETY: nothing else refers to the object, nor to those set aside, whose counts are links.
    FREEING.reach(|freeing| unsafe {
        let mut object = bits as *mut Header;
        let depth = freeing.depth.get();
        if depth == MAX_DEPTH {
            return (*object)
                .count
                .set(freeing.set_aside.replace(object) as usize);
        }
        freeing.depth.set(depth + 1);
        loop {
            dispose(object);
            object = freeing.set_aside.get();
            if depth > 0 || object.is_null() {
                break;
            }
            freeing.set_aside.set((*object).count.get() as *mut Header);
        }
        freeing.depth.set(depth);
        if depth == 0 {
            destructors::run_released();
        }
    })
}

/// # Safety
/// `object` is a container that nothing refers to.
#[inline(always)]
unsafe fn dispose(object: *mut Header) {
    // SAFETY: the tag tells the layout, and each `dispose` gives the size that was allocated.
    unsafe {
        let size = match Tag::from_byte((*object).tag.replace(0)) {
            Tag::Box => BoxObject::dispose(object.cast()),
            Tag::Cell => CellObject::dispose(object.cast()),
            Tag::Foreign if (*object).has(HAS_DESTRUCTOR) => return destructors::enqueue(object),
            Tag::Foreign => ForeignObject::dispose(object.cast()),
            _ => ClosureObject::dispose(object.cast()),
        };
        heap::free(Space::Containers, object.cast(), size);
    }
}

/// Drops and frees a foreign object that has waited its turn.
///
/// # Safety
/// `dispose` gave it to [`destructors::enqueue`], and it is not used again.
pub(crate) unsafe fn finish_foreign(object: *mut Header) {
    // SAFETY: by the contract. After a panic, what is left of the contents is not touched.
    unsafe {
        let size = ForeignObject::size(object.cast());
        destructors::contain(|| _ = ForeignObject::dispose(object.cast()));
        heap::free(Space::Containers, object.cast(), size);
    }
}

/// The container as a value that holds no count.
///
/// # Safety
/// `object` is a container that stays alive for `'a`.
pub(crate) unsafe fn view_of<'a>(object: *const Header) -> View<'a> {
    // SAFETY: a live header holds its tag.
    View::from_parts(
        unsafe { Tag::from_byte((*object).tag.get() & !REACHED) },
        object as u64,
    )
}

/// The header of a value that is a container.
#[inline]
pub(super) fn header_of(value: &Value) -> Option<*const Header> {
    (value.tag >= Tag::Box).then_some(value.bits as *const Header)
}

/// Visits each value that a container holds a count of.
pub(crate) fn trace(container: View, tracer: &mut Tracer) {
    if let Some(boxed) = container.as_box() {
        boxed.trace(tracer);
    } else if let Some(cell) = container.as_cell() {
        cell.trace(tracer);
    } else if let Some(foreign) = container.as_foreign() {
        foreign.trace(tracer);
    } else {
        container
            .closed_over()
            .iter()
            .for_each(|value| tracer.visit(value));
    }
}

/// Empties a container that is garbage. A closure is left alone: it cannot change after it is
/// made, so every cycle also runs through something that can.
pub(crate) fn clear(container: View) {
    if let Some(boxed) = container.as_box() {
        boxed.release_items();
        boxed.release_keyed();
    } else if let Some(cell) = container.as_cell() {
        cell.take();
    } else if let Some(foreign) = container.as_foreign() {
        foreign.clear();
    }
}
