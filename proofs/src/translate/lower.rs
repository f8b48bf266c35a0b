//! Translated terms as programs for the machine, with no `cc` in them.
//!
//! Call by name would redo every projection and every sum each time that it is used. Weak reduction
//! may do them early, and so does this code: a `let` opens its pair once, and a numeral in a pair
//! is a datum by the time that the pair is open.

use crate::code::{Code, Global, as_let, as_pair, tuple};
use crate::kernel::Name;

pub(crate) fn lower(code: &Code) -> Code {
    if let Some((x, y, pair, body)) = as_let(code) {
        return Code::from(pair).on([lower(body).under(&[x, y])]);
    }
    match (code, as_pair(code)) {
        (_, Some((top, rest))) => match top.spine().0 {
            Code::Constant("s") | Code::Global(Global::Function(_)) => {
                let [z, m] = ["z", "m"].map(Name::fresh);
                top.clone()
                    .on([Code::from(&z).on([(&m).into(), lower(rest)]).under(&[&m])])
                    .under(&[&z])
            }
            _ => tuple(lower(top), lower(rest)),
        },
        (Code::Lambda(x, body), _) => lower(body).under(&[x]),
        (Code::Apply(function, argument), _) => lower(function).on([lower(argument)]),
        _ => code.clone(),
    }
}
