//! The three functions that join native code to Rust.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use super::{Entry, abi};
use crate::Result;

pub(super) struct Stubs {
    /// An [`abi::Trampoline`].
    pub(super) trampoline: Entry,
    /// An [`abi::function`] that returns to the driver.
    pub(super) leave: Entry,
    /// `call(context, helper, argument)`, which keeps every register. So a slow path in the middle
    /// of a function costs the fast path nothing.
    pub(super) preserving_call: Entry,
}

type Build<'a> = &'a dyn Fn(&mut Function, &mut FunctionBuilderContext);

impl Stubs {
    pub(super) fn new(
        isa: &dyn TargetIsa,
        mut compile: impl FnMut(Build<'_>) -> Result<Entry>,
    ) -> Result<Self> {
        let c = isa.default_call_conv();
        let mut stub = |signature: Signature, body: &dyn Fn(&mut FunctionBuilder<'_>, &[Value])| {
            compile(&|function, context| {
                function.signature = signature.clone();
                let mut builder = FunctionBuilder::new(function, context);
                let block = builder.create_block();
                builder.append_block_params_for_function_params(block);
                builder.switch_to_block(block);
                let parameters = builder.block_params(block).to_vec();
                body(&mut builder, &parameters);
                builder.seal_all_blocks();
                builder.finalize(isa.frontend_config());
            })
        };
        Ok(Self {
            trampoline: stub(abi::signature(c, 3, 1), &|builder, parameters| {
                let [context, function, closure] = *parameters else { unreachable!() };
                let [cache, heap] = [abi::CACHE_TOP, abi::HEAP_TOP].map(|offset| {
                    builder.ins().load(I64, MemFlagsData::trusted(), context, offset)
                });
                let signature = builder.import_signature(abi::function());
                let call = builder.ins().call_indirect(
                    signature,
                    function,
                    &[context, closure, cache, heap],
                );
                let exit = builder.inst_results(call)[0];
                builder.ins().return_(&[exit]);
            })?,
            leave: stub(abi::function(), &|builder, parameters| {
                let [context, closure, cache, heap] = *parameters else { unreachable!() };
                leave(builder, context, closure, cache, heap);
            })?,
            preserving_call: stub(
                abi::signature(CallConv::PreserveAll, 3, 0),
                &|builder, parameters| {
                    let [context, helper, argument] = *parameters else { unreachable!() };
                    let signature = builder.import_signature(abi::signature(c, 2, 0));
                    builder.ins().call_indirect(signature, helper, &[context, argument]);
                    builder.ins().return_(&[]);
                },
            )?,
        })
    }
}

/// Returns to the driver, with `closure` in head position.
pub(super) fn leave(
    builder: &mut FunctionBuilder<'_>,
    context: Value,
    closure: Value,
    cache: Value,
    heap: Value,
) {
    for (value, offset) in [(closure, abi::HEAD), (cache, abi::CACHE_TOP), (heap, abi::HEAP_TOP)] {
        builder.ins().store(MemFlagsData::trusted(), value, context, offset);
    }
    let no_exit = builder.ins().iconst(I64, 0);
    builder.ins().return_(&[no_exit]);
}
