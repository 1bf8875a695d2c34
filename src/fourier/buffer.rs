//! Zeroed, aligned memory whose allocation may fail.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::error::{Error, Result};

const CACHE_LINE: usize = 64;

/// A slice that starts on a cache line. Large ones take no memory until they are written.
#[derive(Debug)]
pub(crate) struct Buffer<T> {
    words: Vec<u64>,
    len: usize,
    element: PhantomData<T>,
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        let too_large = || Error::TooLarge { bytes: len as f64 * size_of::<T>() as f64 };
        let bytes = len.checked_mul(size_of::<T>()).ok_or_else(too_large)?;
        let words = bytemuck::try_zeroed_vec(bytes.div_ceil(8) + CACHE_LINE / 8);
        Ok(Self { words: words.map_err(|()| too_large())?, len, element: PhantomData })
    }

    fn bytes(&self) -> std::ops::Range<usize> {
        let start = self.words.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        start..start + self.len * size_of::<T>()
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&bytemuck::cast_slice::<_, u8>(&self.words)[self.bytes()])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        let bytes = self.bytes();
        bytemuck::cast_slice_mut(&mut bytemuck::cast_slice_mut::<_, u8>(&mut self.words)[bytes])
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self { words: vec![0; self.words.len()], ..*self };
        copy.copy_from_slice(self);
        copy
    }
}

/// Asks for `bytes` in one piece and gives them back. A system that overcommits would grant the
/// same total in parts, and kill the process when it came to use them.
pub(crate) fn check_room(bytes: f64) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(&probe);
    if granted { Ok(()) } else { Err(Error::TooLarge { bytes }) }
}
