//! The translation of terms, stacks and processes.

use crate::code::{Code, Global, identity};
use crate::fault::{Fault, Result};
use crate::kernel::{Name, Signature};
use crate::limits;

fn pair(a: Code, b: Code) -> Code {
    Code::Constant("pair").on([a, b])
}

/// `λk. let ⟨x₁; k⟩ = k in … let ⟨xₙ; k⟩ = k in body`, where `body` has the last k as `rest`.
fn grab(variables: &[&Name], rest: &Name, body: Code) -> Code {
    variables.iter().rfold(body.under(&[rest]), |inner, &x| {
        let k = Name::fresh("k");
        let project = |side| Code::Constant(side).on([(&k).into()]);
        inner.under(&[x]).on([project("fst"), project("snd")]).under(&[&k])
    })
}

/// `(kπ)*`, given `π*`.
fn continuation(stack: Code) -> Code {
    let y = Name::fresh("y");
    grab(&[&y], &Name::fresh("_"), Code::from(&y).on([stack]))
}

/// `t*`. The paper's rule for `s` serves for every function symbol.
pub(crate) fn term(signature: &Signature, code: &Code) -> Result<Code> {
    let _level = limits::descend()?;
    let k = Name::fresh("k");
    let operation = |arity| {
        let (operands, y) =
            ((0..arity).map(|_| Name::fresh("x")).collect::<Vec<_>>(), Name::fresh("y"));
        let result = code.clone().on(operands.iter().map(Code::from));
        grab(
            &operands.iter().chain([&y]).collect::<Vec<_>>(),
            &k,
            Code::from(&y).on([pair(result, (&k).into())]),
        )
    };
    Ok(match code {
        Code::Variable(_)
        | Code::Numeral(_)
        | Code::Global(Global::Lemma(_) | Global::Instruction(_)) => code.clone(),
        Code::Apply(t, u) => {
            term(signature, t)?.on([pair(term(signature, u)?, (&k).into())]).under(&[&k])
        }
        Code::Lambda(x, t) => grab(&[x], &k, term(signature, t)?.on([(&k).into()])),
        Code::Constant("cc") => {
            let x = Name::fresh("x");
            grab(&[&x], &k, Code::from(&x).on([pair(continuation((&k).into()), (&k).into())]))
        }
        Code::Constant("s") => operation(1),
        Code::Global(Global::Function(symbol)) => {
            operation(signature.arity(symbol).unwrap_or_default())
        }
        Code::Constant("rec") => {
            let [base, step, x, n, y, k0, k1] =
                ["z", "f", "x", "n", "y", "k", "k"].map(Name::fresh);
            let earlier = Code::from(&y).on([(&k1).into()]).under(&[&k1]);
            let next = Code::from(&step).on([pair((&n).into(), pair(earlier, (&k0).into()))]);
            let arguments = [(&base).into(), next.under(&[&n, &y, &k0]), (&x).into(), (&k).into()];
            grab(&[&base, &step, &x], &k, Code::Constant("rec").on(arguments))
        }
        Code::Constant("stop") => identity(),
        _ => return Err(Fault::new("a built-in has no translation")),
    })
}

/// `(t ⋆ π)* = t* π*`, where `(u·π)* = ⟨u*; π*⟩` and `⋄* = 0`.
pub(crate) fn process(signature: &Signature, head: &Code, stack: &[Code]) -> Result<Code> {
    let push = |rest, top| Ok::<_, Fault>(pair(term(signature, top)?, rest));
    Ok(term(signature, head)?.on([stack.iter().try_rfold(Code::Numeral(0_u8.into()), push)?]))
}
