//! Cranelift's back end.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context};
use cranelift_frontend::FunctionBuilderContext;

use super::job::Job;
use super::{lower, stubs};
use crate::error::{Error, ErrorKind, Result};

pub(super) fn unavailable(why: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unavailable, format!("native code is unavailable: {why}"))
}

/// This processor.
pub(super) fn isa() -> Result<OwnedTargetIsa> {
    let mut flags = settings::builder();
    for (name, value) in [
        // Optimising doubles the time to compile, and lowered bytecode runs no faster for it.
        ("opt_level", "none"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("enable_pinned_reg", "true"),
        // Tail calls on x86-64 need it.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        // A function of many arguments can have a frame that would reach past a guard page.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(unavailable)?;
    }
    cranelift_native::builder()
        .map_err(unavailable)?
        .finish(settings::Flags::new(flags))
        .map_err(unavailable)
}

/// A function as Cranelift's IR.
pub(in crate::compiled) fn clif(job: &Job) -> Result<String> {
    Ok(Compiler::new(isa()?).lower(job).display().to_string())
}

/// A function as machine instructions.
pub(in crate::compiled) fn assembly(job: &Job) -> Result<String> {
    let mut compiler = Compiler::new(isa()?);
    let function = compiler.lower(job);
    Ok(compiler.compile(function, true)?.vcode.clone().unwrap_or_default())
}

/// Compiles functions, and keeps its buffers between them. Its machine code can stand at any
/// address.
pub(super) struct Compiler {
    isa: OwnedTargetIsa,
    context: Context,
    scratch: FunctionBuilderContext,
}

impl Compiler {
    pub(super) fn new(isa: OwnedTargetIsa) -> Self {
        Self { isa, context: Context::new(), scratch: FunctionBuilderContext::new() }
    }

    pub(super) fn routine(&mut self, job: &Job) -> Result<Vec<u8>> {
        let function = self.lower(job);
        self.bytes(function)
    }

    /// In the order of [`stubs::functions`].
    pub(super) fn stubs(&mut self) -> Result<Vec<Vec<u8>>> {
        let functions = stubs::functions(&*self.isa, &mut self.scratch);
        functions.into_iter().map(|function| self.bytes(function)).collect()
    }

    fn lower(&mut self, job: &Job) -> Function {
        lower::function(job, &*self.isa, &mut self.scratch)
    }

    fn bytes(&mut self, function: Function) -> Result<Vec<u8>> {
        Ok(self.compile(function, false)?.code_buffer().to_vec())
    }

    fn compile(&mut self, function: Function, with_text: bool) -> Result<&CompiledCode> {
        self.context.clear();
        self.context.func = function;
        self.context.set_disasm(with_text);
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        compiled.map_err(|error| unavailable(format!("{:?}", error.inner)))
    }
}

#[test]
fn large_frames_are_probed_without_a_call() {
    let isa = isa().unwrap();
    assert!(isa.flags().enable_probestack());
    assert_eq!(isa.flags().probestack_strategy(), settings::ProbestackStrategy::Inline);
}
