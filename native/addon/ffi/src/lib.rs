//! The C interface declared in `../src/core.h`. Boxes and references stand for pointers that
//! are never null.

mod engine;
mod signal;

use std::slice;

/// A borrowed array.
#[repr(C)]
pub struct Span<T> {
    data: *const T,
    length: usize,
}

impl<T> Span<T> {
    fn of(items: &[T]) -> Self {
        Self { data: items.as_ptr(), length: items.len() }
    }

    fn items(&self) -> &[T] {
        if self.length == 0 {
            return &[];
        }
        // SAFETY: only C builds the spans that are read here, and core.h requires them to be valid.
        unsafe { slice::from_raw_parts(self.data, self.length) }
    }
}
