//! Huge pages for large results.

/// Asks for huge pages behind a vector's spare room, as NumPy does for its arrays. Otherwise there
/// is a page fault for every four signatures.
#[cfg(target_os = "linux")]
pub fn prefer_huge(words: &mut Vec<u64>) {
    const HUGE: usize = 1 << 21;
    let room = words.spare_capacity_mut().as_mut_ptr_range();
    let start = room.start.map_addr(|address| address.next_multiple_of(HUGE));
    let length = room.end.addr().saturating_sub(start.addr()) / HUGE * HUGE;
    if length > 0 {
        // SAFETY: the range is within the vector's allocation, and this advice changes no content.
        unsafe { libc::madvise(start.cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge(_: &mut Vec<u64>) {}
