//! The three functions that join native code to Rust.

use cranelift_codegen::ir::{Function, InstBuilder, Signature, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::writer::Writer;
use super::{Entry, abi};
use crate::Result;

pub(super) struct Stubs {
    /// An [`abi::Trampoline`].
    pub(super) trampoline: Entry,
    /// An [`abi::function`] that returns to the driver.
    pub(super) leave: Entry,
    /// [`abi::refill`], keeping every register, so that a call to it costs the fast path nothing.
    pub(super) refill: Entry,
}

impl Stubs {
    pub(super) fn new(
        isa: &dyn TargetIsa,
        mut compile: impl FnMut(Function) -> Result<Entry>,
    ) -> Result<Self> {
        let c = isa.default_call_conv();
        let mut scratch = FunctionBuilderContext::new();
        let mut stub = |signature: Signature, body: &dyn Fn(&mut Writer<'_>, [Value; 3])| {
            let mut function = Function::with_name_signature(Default::default(), signature);
            let mut code = Writer(FunctionBuilder::new(&mut function, &mut scratch));
            let parameters = begin(&mut code);
            body(&mut code, parameters);
            code.0.finalize(isa.frontend_config());
            compile(function)
        };
        Ok(Self {
            trampoline: stub(abi::signature(c, 3, 1), &|code, [context, function, closure]| {
                // Cranelift leaves the pinned register alone, even where a caller expects it kept.
                let callers = code.context();
                code.ins().set_pinned_reg(context);
                let [cache, heap] = [abi::CACHE_TOP, abi::HEAP_TOP].map(|top| code.read(top));
                let signature = code.0.import_signature(abi::function());
                let call = code.ins().call_indirect(signature, function, &[closure, cache, heap]);
                let exit = code.0.inst_results(call)[0];
                code.ins().set_pinned_reg(callers);
                code.ins().return_(&[exit]);
            })?,
            leave: stub(abi::function(), &leave)?,
            refill: stub(
                abi::signature(CallConv::PreserveAll, 2, 0),
                &|code, [context, count, _]| {
                    let signature = code.0.import_signature(abi::signature(c, 2, 0));
                    let helper = code.word((abi::refill as *const ()).expose_provenance() as i64);
                    code.ins().call_indirect(signature, helper, &[context, count]);
                    code.ins().return_(&[]);
                },
            )?,
        })
    }
}

/// Begins a function of up to three words, and returns them. The last stands for any that lack.
pub(super) fn begin(code: &mut Writer<'_>) -> [Value; 3] {
    let count = code.0.func.signature.params.len();
    let block = code.block(count);
    code.resume(block);
    [0, 1, 2].map(|index| code.0.block_params(block)[index.min(count - 1)])
}

/// Returns to the driver, with the closure in head position.
pub(super) fn leave(code: &mut Writer<'_>, [closure, cache, heap]: [Value; 3]) {
    for (field, value) in [(abi::HEAD, closure), (abi::CACHE_TOP, cache), (abi::HEAP_TOP, heap)] {
        code.write(field, value);
    }
    let no_exit = code.word(0);
    code.ins().return_(&[no_exit]);
}
