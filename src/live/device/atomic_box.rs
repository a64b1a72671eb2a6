//! A place for one box, which two threads can reach without either waiting for the other.

use std::marker::PhantomData;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

pub struct AtomicBox<T>(AtomicPtr<T>, PhantomData<Box<T>>);

// SAFETY: the value is only ever moved in or out whole, never shared.
unsafe impl<T: Send> Sync for AtomicBox<T> {}

impl<T> Default for AtomicBox<T> {
    fn default() -> Self {
        Self(AtomicPtr::default(), PhantomData)
    }
}

impl<T> AtomicBox<T> {
    pub fn take(&self) -> Option<Box<T>> {
        self.swap(ptr::null_mut())
    }

    /// Drops whatever was there.
    pub fn put(&self, value: Box<T>) {
        self.swap(Box::into_raw(value));
    }

    fn swap(&self, new: *mut T) -> Option<Box<T>> {
        let old = self.0.swap(new, Ordering::AcqRel);
        // SAFETY: it came from `Box::into_raw`, and the swap gave it to this caller alone.
        (!old.is_null()).then(|| unsafe { Box::from_raw(old) })
    }
}

impl<T> Drop for AtomicBox<T> {
    fn drop(&mut self) {
        self.take();
    }
}
