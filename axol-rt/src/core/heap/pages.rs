//! Pages: getting them, walking them, and giving the empty ones back.

use std::alloc::{self, Layout};
use std::ptr;

use super::{ALIGN, Heap, Space, charge, refund};

const PAGE_SIZE: usize = 16 << 10;
const PAGE: Layout = match Layout::from_size_align(PAGE_SIZE, ALIGN) {
    Ok(layout) => layout,
    Err(_) => unreachable!(),
};

pub(super) struct Page {
    start: *mut u8,
    block_size: u32,
    /// How many of its blocks were in use when they were last counted.
    used: u16,
    pub space: Space,
}

impl Page {
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = *mut u8> + ExactSizeIterator + use<> {
        let (start, size) = (self.start, self.block_size as usize);
        (0..PAGE_SIZE / size).map(move |index| start.wrapping_add(index * size))
    }

    fn holds(&self, block: *mut u8) -> bool {
        block.addr().wrapping_sub(self.start.addr()) < PAGE_SIZE
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        refund(PAGE_SIZE);
        // SAFETY: a page is dropped only when none of its blocks is in use or on a free list.
        unsafe { alloc::dealloc(self.start, PAGE) };
    }
}

/// Finds the page of a block among pages sorted by address. `near` is tried first.
fn locate(pages: &[Page], block: *mut u8, near: usize) -> Option<usize> {
    if pages.get(near).is_some_and(|page| page.holds(block)) {
        return Some(near);
    }
    let index = pages
        .partition_point(|page| page.start <= block)
        .checked_sub(1)?;
    pages[index].holds(block).then_some(index)
}

impl Heap {
    /// Puts the blocks of a new page on their free list, lowest first.
    pub(super) fn add_page(&self, space: Space, block_size: usize) -> Option<()> {
        let list = self.list(space, block_size)?;
        // SAFETY: the layout is not empty.
        let start = ptr::NonNull::new(unsafe { alloc::alloc(PAGE) })?.as_ptr();
        charge(PAGE_SIZE);
        let page = Page {
            start,
            block_size: block_size as u32,
            used: 0,
            space,
        };
        for block in page.blocks().rev() {
            // SAFETY: each block has room for the link, and for the zero that marks it as free.
            unsafe {
                block
                    .cast::<[*mut u8; 2]>()
                    .write([list.replace(block), ptr::null_mut()])
            };
        }
        self.pages.borrow_mut().push(page);
        Some(())
    }

    /// Gives back each page that has no block in use, so that its memory can serve another size.
    pub(super) fn release_empty_pages(&self) {
        let mut pages = self.pages.borrow_mut();
        pages.sort_unstable_by_key(|page| page.start);
        pages
            .iter_mut()
            .for_each(|page| page.used = page.blocks().len() as u16);
        let mut near = 0;
        self.retain_free_blocks(|block| {
            near = locate(&pages, block, near).expect("a free block is in a page");
            pages[near].used -= 1;
            true
        });
        if pages.iter().any(|page| page.used == 0) {
            self.retain_free_blocks(|block| {
                near = locate(&pages, block, near).expect("a free block is in a page");
                pages[near].used > 0
            });
            pages.retain(|page| page.used > 0);
        }
    }

    fn retain_free_blocks(&self, mut keep: impl FnMut(*mut u8) -> bool) {
        for list in self.free.as_flattened() {
            let mut link = list.as_ptr();
            // SAFETY: `link` is the head of the list or the first word of a free block.
            unsafe {
                while !link.read().is_null() {
                    let next = link.read().cast::<*mut u8>();
                    if keep(link.read()) {
                        link = next;
                    } else {
                        link.write(next.read());
                    }
                }
            }
        }
    }

    /// Frees a block of a closed heap if it is in a page, and the page with its last block.
    pub(super) fn free_in_leftover_page(&self, block: *mut u8) -> bool {
        let mut pages = self.pages.borrow_mut();
        let Some(index) = locate(&pages, block, 0) else {
            return false;
        };
        pages[index].used -= 1;
        if pages[index].used == 0 {
            pages.remove(index);
            if pages.is_empty() {
                pages.shrink_to_fit();
            }
        }
        true
    }
}
