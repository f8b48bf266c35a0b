//! Executable memory that packs functions tightly, although each is finalised on its own.
//!
//! Cranelift's own providers begin a new page after every finalisation. Here the last page is made
//! writable again to add a function, which is safe because no native code runs meanwhile. No page
//! is ever writable and executable at once.

use std::io;
use std::ops::Range;

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};
use memmap2::MmapMut;
use region::Protection;
use wasmtime_internal_jit_icache_coherence as icache;

const CHUNK: usize = 256 << 10;

#[derive(Default)]
pub(super) struct Pages {
    chunks: Vec<MmapMut>,
    /// The bytes of the last chunk that were allocated last.
    newest: Range<usize>,
}

impl Pages {
    /// Changes the protection of the pages that hold the newest function, and returns its address.
    fn protect(&mut self, protection: Protection) -> io::Result<*mut u8> {
        let chunk = self.chunks.last_mut().expect("a function has been allocated");
        let start = chunk.as_mut_ptr().wrapping_add(self.newest.start);
        // SAFETY: the pages lie in a chunk that holds only code, none of which is running.
        unsafe { region::protect(start, self.newest.len(), protection) }.map_err(|error| {
            io::Error::other(format!("the system refuses executable memory ({error})"))
        })?;
        Ok(start)
    }
}

impl JITMemoryProvider for Pages {
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let mut start = self.newest.end.next_multiple_of(align as usize);
        if self.chunks.last().is_none_or(|chunk| start + size > chunk.len()) {
            self.chunks.push(MmapMut::map_anon(size.max(CHUNK))?);
            start = 0;
        }
        self.newest = start..start + size;
        self.protect(Protection::READ_WRITE)
    }

    unsafe fn free_memory(&mut self) {
        self.chunks.clear();
    }

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        let refused = |error| ModuleError::Backend(io::Error::into(error));
        let start = self.protect(Protection::READ_EXECUTE).map_err(refused)?;
        // SAFETY: these bytes are the function that was just written.
        let flushed = unsafe { icache::clear_cache(start.cast(), self.newest.len()) };
        let flushed = flushed.and_then(|()| icache::pipeline_flush_mt());
        flushed.map_err(|error| refused(io::Error::other(error.to_string())))
    }
}
