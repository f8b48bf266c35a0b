//! Executable memory that packs functions tightly, although each is finalised on its own.
//!
//! Cranelift's own providers begin a new page after every finalisation. Here the last page is made
//! writable again to add a function, which is safe because no native code runs meanwhile. No page
//! is ever writable and executable at once. If the system then refuses to make that page executable
//! again, the functions on it are lost, so after an error none may be called.

use std::io;
use std::mem::ManuallyDrop;
use std::ops::Range;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule};
use cranelift_module::{DataDescription, Module, ModuleError, ModuleResult};
use memmap2::MmapMut;
use region::Protection;
use wasmtime_internal_jit_icache_coherence as icache;

use super::codegen::unavailable;
use crate::compiled::table::Address;
use crate::error::Result;

const CHUNK: usize = 256 << 10;
const ALIGNMENT: usize = 32;

/// Native functions that are freed together.
pub(super) struct Arena(ManuallyDrop<JITModule>);

impl Arena {
    pub(super) fn new(isa: &OwnedTargetIsa) -> Self {
        let mut builder =
            JITBuilder::with_isa(isa.clone(), cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(Pages::default()));
        Self(ManuallyDrop::new(JITModule::new(builder)))
    }

    /// Makes functions executable, all at once, and returns their addresses.
    pub(super) fn add(&mut self, functions: &[&[u8]]) -> Result<Vec<Address>> {
        let (mut bytes, mut offsets) = (Vec::new(), Vec::new());
        for function in functions {
            bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
            offsets.push(bytes.len());
            bytes.extend_from_slice(function);
        }
        // Given a function, the module would list it for `perf` under a name of its own, in a file
        // that it opens without care. To `Pages`, data are code too.
        let (mut data, id) = (DataDescription::new(), self.0.declare_anonymous_data(false, false));
        data.define(bytes.into());
        data.set_align(ALIGNMENT as u64);
        let id = id.map_err(unavailable)?;
        self.0.define_data(id, &data).map_err(unavailable)?;
        self.0.finalize_definitions().map_err(unavailable)?;
        let start = self.0.get_finalized_data(id).0.expose_provenance();
        Ok(offsets.into_iter().map(|offset| Address(start + offset)).collect())
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // SAFETY: the module is not used again. Native code runs only under `Jit::call`, which
        // borrows the arena, and whose caller vouches that the entry is newer than this drop.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

#[derive(Default)]
struct Pages {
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
        let chunk = self.chunks.last().expect("a function has been allocated");
        let code = &chunk[self.newest.clone()];
        // SAFETY: these bytes are the function that was just written. Some processors need the
        // right to write to it for this, so it comes first.
        let cleared = unsafe { icache::clear_cache(code.as_ptr().cast(), code.len()) };
        cleared.map_err(|error| refused(io::Error::other(error.to_string())))?;
        self.protect(Protection::READ_EXECUTE).map_err(refused)?;
        icache::pipeline_flush_mt().map_err(|error| refused(io::Error::other(error.to_string())))
    }
}
