//! Where the current thread's stack is.

/// An address in the caller's frame.
#[inline(always)]
pub(crate) fn stack_pointer() -> usize {
    // Miri has no stack to measure.
    if cfg!(miri) {
        return usize::MAX / 2;
    }
    // Taking the address of a local would work too, but it costs each function a stack slot.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    // SAFETY: it only copies a register.
    unsafe {
        let address;
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, rsp", out(reg) address, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("mov {}, sp", out(reg) address, options(nomem, nostack, preserves_flags));
        address
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    {
        let marker = 0_u8;
        (&raw const marker).addr()
    }
}

/// The lowest address that the stack can grow to.
#[cfg(all(target_os = "linux", not(miri)))]
pub(crate) fn stack_end() -> Option<usize> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut end, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let status = libc::pthread_attr_getstack(attributes.as_ptr(), &mut end, &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (status == 0).then_some(end.addr())
    }
}

/// The lowest address that the stack can grow to.
#[cfg(all(target_vendor = "apple", not(miri)))]
pub(crate) fn stack_end() -> Option<usize> {
    // SAFETY: both calls only read the current thread's own record.
    unsafe {
        let thread = libc::pthread_self();
        libc::pthread_get_stackaddr_np(thread)
            .addr()
            .checked_sub(libc::pthread_get_stacksize_np(thread))
    }
}

/// This system does not tell.
#[cfg(any(miri, not(any(target_os = "linux", target_vendor = "apple"))))]
pub(crate) fn stack_end() -> Option<usize> {
    None
}

/// How much of `wanted` a new stack may take. Where the process has a cap on its memory, a stack
/// counts in full before it is used, so most of the cap is left for the heap.
pub(crate) fn make_room(wanted: usize) -> usize {
    use rustix::process::{Resource, getrlimit};
    let cap = |resource| getrlimit(resource).current.unwrap_or(u64::MAX);
    let share = cap(Resource::As).min(cap(Resource::Data)) / 4;
    if share >= wanted as u64 {
        return wanted;
    }
    // glibc would reserve 64 MB more for each thread that allocates.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
    share as usize
}
