//! The three functions that join native code to Rust.

use cranelift_codegen::ir::{Function, InstBuilder, Signature};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::abi;
use super::writer::{Ssa, Writer};
use crate::compiled::table::{Address, Leave};

pub(super) struct Stubs {
    /// An [`abi::Trampoline`].
    pub(super) trampoline: Address,
    /// An [`abi::function`] that only leaves.
    pub(super) leave: Address,
    /// [`abi::refill`], keeping every register, so that a call to it costs the fast path nothing.
    pub(super) refill: Address,
}

impl Stubs {
    /// From the addresses of [`functions`].
    pub(super) fn at(addresses: &[Address]) -> Self {
        Self { trampoline: addresses[0], leave: addresses[1], refill: addresses[2] }
    }
}

pub(super) fn functions(
    isa: &dyn TargetIsa,
    scratch: &mut FunctionBuilderContext,
) -> [Function; 3] {
    let c = isa.default_call_conv();
    let mut stub = |signature: Signature, body: &dyn Fn(&mut Writer<'_>, &[Ssa])| {
        let mut function = Function::with_name_signature(Default::default(), signature);
        let mut code = Writer(FunctionBuilder::new(&mut function, scratch));
        let parameters = code.begin();
        body(&mut code, &parameters);
        code.0.finalize(isa.frontend_config());
        function
    };
    let trampoline = stub(abi::signature(c, 2, 1), &|code, parameters| {
        // Cranelift leaves the pinned register alone, even where a caller expects it kept.
        let (callers, entry) = (code.context(), parameters[1]);
        code.ins().set_pinned_reg(parameters[0]);
        let [closure, cache, heap] =
            [abi::HEAD, abi::CACHE_TOP, abi::HEAP_TOP].map(|field| code.read(field));
        // The head is no root while code runs: it would keep a dead closure alive.
        let nothing = code.word(0);
        code.write(abi::HEAD, nothing);
        let (function, signature) =
            (code.load(entry, abi::ENTRY_NATIVE), code.0.import_signature(abi::function()));
        let call = code.ins().call_indirect(signature, function, &[closure, cache, heap, entry]);
        let leave = code.0.inst_results(call)[0];
        code.ins().set_pinned_reg(callers);
        code.ins().return_(&[leave]);
    });
    let leave = stub(abi::function(), &|code, parameters| {
        leave(code, [parameters[0], parameters[1], parameters[2]], Leave::Done);
    });
    let refill = stub(abi::signature(CallConv::PreserveAll, 2, 0), &|code, parameters| {
        let signature = code.0.import_signature(abi::signature(c, 2, 0));
        let helper = code.word((abi::refill as *const ()).expose_provenance() as i64);
        code.ins().call_indirect(signature, helper, parameters);
        code.ins().return_(&[]);
    });
    [trampoline, leave, refill]
}

/// Returns to Rust, with the closure in head position.
pub(super) fn leave(code: &mut Writer<'_>, [closure, cache, heap]: [Ssa; 3], how: Leave) {
    for (field, value) in [(abi::HEAD, closure), (abi::CACHE_TOP, cache), (abi::HEAP_TOP, heap)] {
        code.write(field, value);
    }
    let how = code.word(abi::encode(how));
    code.ins().return_(&[how]);
}
