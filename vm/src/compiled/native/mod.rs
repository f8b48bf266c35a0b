//! The native engine: bytecode lowered by Cranelift.
//!
//! Native functions call each other only in tail position, through a table, so the call stack
//! never grows, and no code holds the address of other code. They call no Rust that can unwind.

mod abi;
mod arithmetic;
mod lower;
mod pages;
mod stubs;

use std::fs::{File, OpenOptions};
use std::io::Write;
use std::mem::ManuallyDrop;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::Module;
use lamc_compiler::bytecode::Label;
use lamc_compiler::units::{UnitId, Units};

pub(super) use self::abi::Frame;
use self::abi::Trampoline;
use self::lower::Target;
use self::stubs::Stubs;
use super::Stage;
use super::code::{Code, Tier};
use super::context::Context;
use crate::{Error, ErrorKind, Result};

/// The address of a native function.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub(super) struct Entry(usize);

pub(super) struct Jit {
    perf_map: bool,
    /// Made when the first function is lowered.
    backend: Option<Box<Backend>>,
    /// For each unit, its region's native code, or else the stub that returns to the driver.
    entries: Vec<Entry>,
}

struct Backend {
    /// Compiles fast, for plain code.
    quick: OwnedTargetIsa,
    /// Compiles well, for regions.
    thorough: OwnedTargetIsa,
    codegen: cranelift_codegen::Context,
    builder: FunctionBuilderContext,
    stubs: Stubs,
    /// Keeps the stubs alive.
    _stub_code: Arena,
    code: Arena,
    perf_map: Option<File>,
}

fn unavailable(why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unavailable, format!("native code is unavailable: {why}"))
}

impl Jit {
    pub(super) fn new(perf_map: bool) -> Self {
        Self { perf_map, backend: None, entries: Vec::new() }
    }

    /// Checks that native code can be made and run here.
    pub(super) fn start(&mut self) -> Result<()> {
        if self.backend.is_none() {
            let backend = Backend::new(self.perf_map)?;
            self.entries.fill(backend.stubs.leave);
            self.backend = Some(Box::new(backend));
        }
        Ok(())
    }

    /// Frees all native functions.
    pub(super) fn clear(&mut self) {
        self.entries = Vec::new();
        if let Some(backend) = &mut self.backend {
            backend.code = Arena::new(&backend.quick);
        }
    }

    /// Extends the table to so many units.
    pub(super) fn cover(&mut self, units: usize) {
        self.entries.resize(units, self.leave());
    }

    /// Sends jumps to a unit back to the driver.
    pub(super) fn unlink(&mut self, unit: UnitId) {
        self.entries[unit.index()] = self.leave();
    }

    fn leave(&self) -> Entry {
        self.backend.as_ref().map(|backend| backend.stubs.leave).unwrap_or_default()
    }

    /// Lowers a function. A region is linked at once, and must be unlinked before `code` is dropped.
    pub(super) fn compile(
        &mut self,
        code: &Code,
        tier: Tier,
        units: &Units,
        context: &Context,
    ) -> Result<Entry> {
        let backend = self.lowered(code, tier, units, context)?;
        let isa = if tier == Tier::Plain { &backend.quick } else { &backend.thorough };
        let (entry, size) = backend.code.add(&mut backend.codegen, isa)?;
        if let Some(map) = &mut backend.perf_map {
            let suffix = if tier == Tier::Region { " (region)" } else { "" };
            let line =
                format!("{:x} {size:x} λc {}{suffix}\n", entry.0, units.label(code.function.unit));
            let _ = map.write_all(line.as_bytes());
        }
        if tier == Tier::Region {
            self.entries[code.function.unit.index()] = entry;
        }
        Ok(entry)
    }

    /// A function as Cranelift's IR, or as machine instructions.
    pub(super) fn text(
        &mut self,
        code: &Code,
        tier: Tier,
        stage: Stage,
        units: &Units,
        context: &Context,
    ) -> Result<String> {
        let Backend { codegen, quick, thorough, .. } = self.lowered(code, tier, units, context)?;
        if stage == Stage::Clif {
            return Ok(codegen.func.display().to_string());
        }
        codegen.set_disasm(true);
        let isa = if tier == Tier::Plain { quick } else { thorough };
        let compiled = codegen.compile(&**isa, &mut ControlPlane::default());
        Ok(compiled.map_err(|error| unavailable(error.inner))?.vcode.clone().unwrap_or_default())
    }

    fn lowered(
        &mut self,
        code: &Code,
        tier: Tier,
        units: &Units,
        context: &Context,
    ) -> Result<&mut Backend> {
        self.start()?;
        let backend = self.backend.as_mut().expect("it has been started");
        let target = Target {
            isa: &*backend.quick,
            tier,
            units,
            preserving_call: backend.stubs.preserving_call,
            limit_address: context.signal.limit_address(),
            cache_address: context.memory.cache_address(),
        };
        backend.codegen.clear();
        lower::function(code, target, &mut backend.codegen.func, &mut backend.builder);
        Ok(backend)
    }

    /// Runs native code until it returns. If it took an exit, returns whose and where.
    ///
    /// # Safety
    /// `entry` was compiled for this context since the last `clear`, from code that is still alive,
    /// as is that of every linked region. The head is a closure of its unit, the table covers every
    /// unit, and the memory has just made room.
    #[inline]
    pub(super) unsafe fn call(
        &self,
        entry: Entry,
        context: &mut Context,
    ) -> Option<(UnitId, Label)> {
        let backend = self.backend.as_ref().expect("an entry comes from a backend");
        context.frame = Frame {
            entries: self.entries.as_ptr().expose_provenance(),
            registers: context.registers.as_mut_ptr().expose_provenance(),
        };
        // SAFETY: the stub was compiled with this signature, and the caller vouches for the rest.
        abi::decode_exit(unsafe {
            let trampoline = std::mem::transmute::<usize, Trampoline>(backend.stubs.trampoline.0);
            let closure = context.memory.take_head();
            trampoline(context, entry.0, closure)
        })
    }
}

impl Backend {
    fn new(perf_map: bool) -> Result<Self> {
        let (quick, thorough) = (isa("none", "single_pass")?, isa("speed", "backtracking")?);
        let (mut codegen, mut builder) =
            (cranelift_codegen::Context::new(), FunctionBuilderContext::new());
        let mut stub_code = Arena::new(&quick);
        let stubs = Stubs::new(&*thorough, |build| {
            codegen.clear();
            build(&mut codegen.func, &mut builder);
            Ok(stub_code.add(&mut codegen, &thorough)?.0)
        })?;
        let open = |path: String| {
            let file = OpenOptions::new().create(true).append(true).open(&path);
            file.map_err(|error| {
                Error::new(ErrorKind::Unavailable, format!("cannot write {path}: {error}"))
            })
        };
        let perf_map =
            perf_map.then(|| open(format!("/tmp/perf-{}.map", std::process::id()))).transpose()?;
        let code = Arena::new(&quick);
        Ok(Self { quick, thorough, codegen, builder, stubs, _stub_code: stub_code, code, perf_map })
    }
}

fn isa(optimisation: &str, allocator: &str) -> Result<OwnedTargetIsa> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", optimisation),
        ("regalloc_algorithm", allocator),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // Tail calls on x86-64 need it.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(unavailable)?;
    }
    cranelift_native::builder()
        .map_err(unavailable)?
        .finish(settings::Flags::new(flags))
        .map_err(unavailable)
}

/// Native functions that are freed together.
struct Arena(ManuallyDrop<JITModule>);

impl Arena {
    fn new(isa: &OwnedTargetIsa) -> Self {
        let mut builder =
            JITBuilder::with_isa(isa.clone(), cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(pages::Pages::default()));
        Self(ManuallyDrop::new(JITModule::new(builder)))
    }

    /// Compiles the function in `codegen`, and returns its address and size.
    fn add(
        &mut self,
        codegen: &mut cranelift_codegen::Context,
        isa: &OwnedTargetIsa,
    ) -> Result<(Entry, usize)> {
        let id = self.0.declare_anonymous_function(&codegen.func.signature).map_err(unavailable)?;
        let compiled = codegen.compile(&**isa, &mut ControlPlane::default());
        let bytes =
            compiled.map_err(|error| unavailable(format!("{:?}", error.inner)))?.code_buffer();
        self.0.define_function_bytes(id, 32, bytes, &[]).map_err(unavailable)?;
        self.0.finalize_definitions().map_err(unavailable)?;
        Ok((Entry(self.0.get_finalized_function(id).expose_provenance()), bytes.len()))
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // SAFETY: the module is not used again. Native code runs only under `Jit::call`, which
        // borrows the `Jit`, and whose caller vouches that the entry is newer than this drop.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}
