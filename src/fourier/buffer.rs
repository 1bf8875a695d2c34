//! Zeroed, aligned memory whose allocation may fail.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use memmap2::MmapMut;

use crate::error::{Error, Result};

pub(super) const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

/// A slice that starts on a cache line. Large ones take no memory until they are written.
#[derive(Debug)]
pub(crate) struct Buffer<T> {
    memory: Memory,
    len: usize,
    element: PhantomData<T>,
}

#[derive(Debug)]
enum Memory {
    Heap(Vec<u8>),
    /// On huge pages where the system has them: a column touches a small page for each entry.
    Mapped(MmapMut),
}

impl Memory {
    fn zeroed(bytes: usize) -> Option<Self> {
        let mapped = (bytes >= HUGE_PAGE).then(|| MmapMut::map_anon(bytes));
        let Some(Ok(mapped)) = mapped else {
            return bytemuck::try_zeroed_vec(bytes).ok().map(Self::Heap);
        };
        #[cfg(target_os = "linux")]
        {
            _ = mapped.advise(memmap2::Advice::HugePage);
        }
        Some(Self::Mapped(mapped))
    }

    #[inline]
    fn bytes(&self) -> &[u8] {
        match self {
            Self::Heap(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }

    #[inline]
    fn bytes_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Heap(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}

impl<T: Pod> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Result<Self> {
        let bytes = len.checked_mul(size_of::<T>()).and_then(|bytes| bytes.checked_add(CACHE_LINE));
        let too_large = || Error::TooLarge { bytes: len as f64 * size_of::<T>() as f64 };
        let memory = bytes.and_then(Memory::zeroed).ok_or_else(too_large)?;
        Ok(Self { memory, len, element: PhantomData })
    }

    fn place(&self) -> std::ops::Range<usize> {
        let start = self.memory.bytes().as_ptr().addr().wrapping_neg() % CACHE_LINE;
        start..start + self.len * size_of::<T>()
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        cast_slice(&self.memory.bytes()[self.place()])
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        let place = self.place();
        cast_slice_mut(&mut self.memory.bytes_mut()[place])
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len).unwrap_or_else(|error| panic!("{error}"));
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

/// Lends `len` numbers of this thread's own memory to `work`. It allocates only when that must grow.
pub(crate) fn with_scratch<T: Pod, U>(len: usize, work: impl FnOnce(&mut [T]) -> U) -> U {
    thread_local!(static SCRATCH: std::cell::Cell<Vec<u8>> = const { std::cell::Cell::new(Vec::new()) });
    let mut bytes = SCRATCH.take();
    bytes.resize(bytes.len().max(len * size_of::<T>() + CACHE_LINE), 0);
    let start = bytes.as_ptr().addr().wrapping_neg() % CACHE_LINE;
    let result = work(cast_slice_mut(&mut bytes[start..][..len * size_of::<T>()]));
    SCRATCH.set(bytes);
    result
}
