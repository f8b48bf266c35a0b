//! Why no rule applies to a process.

use lamc_compiler::builtin::{Builtin, Fault, Primitive, Sort};
use lamc_compiler::datum::DatumRef;
use lamc_compiler::diagnostic::quoted;
use lamc_compiler::scope::Instruction;
use lamc_compiler::term::Node;

use super::{Closed, Process, Shape, with_operands};

/// The reason, or `None` if a rule does apply. `last` is the definition that ran last, if known.
pub(crate) fn why_stuck<'a, C: Closed<'a>>(
    process: Process<'a, C>,
    last: Option<&str>,
) -> Option<String> {
    let is_empty = process.stack.clone().next().is_none();
    let mut place = last;
    let reason = match process.head.shape() {
        Shape::Small(_) | Shape::Datum(_) => {
            format!("{} is in head position", describe(process.head))
        }
        Shape::Continuation(..) if is_empty => "a continuation faces an empty stack".into(),
        Shape::Subterm(definition, node, _) if is_empty => {
            let Node::Lambda(_, binder, _) = definition[node] else { return None };
            place = definition.name.as_deref();
            let variable = &definition.binders[binder as usize];
            format!("{} faces an empty stack", quoted(&format!("\\{variable}")))
        }
        Shape::Continuation(..) | Shape::Subterm(..) => return None,
        Shape::Instruction(instruction) => instruction_fault::<C>(&instruction, process.stack)?,
    };
    Some(match place {
        Some(definition) => format!("{reason}, in {}", quoted(definition)),
        None => reason,
    })
}

fn instruction_fault<'a, C: Closed<'a>>(
    instruction: &Instruction,
    stack: C::Stack,
) -> Option<String> {
    let (name, arity) = (quoted(instruction.name()), instruction.arity());
    let arguments: Vec<C> = stack.take(arity).collect();
    if arguments.len() < arity {
        let plural = if arity == 1 { "" } else { "s" };
        return Some(format!(
            "{name} needs {arity} argument{plural}, and the stack has {}",
            arguments.len()
        ));
    }
    let (first, primitive) = match *instruction {
        Instruction::Builtin(Builtin::Primitive(primitive)) => (0, primitive),
        Instruction::Builtin(Builtin::Rec) => (2, Primitive::NatSucc),
        Instruction::Builtin(Builtin::Print | Builtin::Guess) if arguments[0].datum().is_none() => {
            return Some(format!(
                "{name} needs a numeral or a string, and has {}",
                describe(arguments[0])
            ));
        }
        _ => return None,
    };
    let operands = &arguments[first..first + primitive.operands().len()];
    let shapes = operands.iter().map(|operand| Some(operand.shape()));
    Some(match with_operands(shapes, |operands| primitive.check(operands)).err()? {
        Fault::Operand(position, sort) => {
            let sort = if sort == Sort::Numeral { "a numeral" } else { "a string" };
            let (number, found) = (first + position + 1, describe(operands[position]));
            format!("{name} needs {sort} as argument {number}, and has {found}")
        }
        Fault::Negative => {
            format!("{name} needs a natural number, and has {}", describe(operands[0]))
        }
        Fault::DivisionByZero => format!("{name} divides by zero"),
        Fault::OutOfRange => format!("{name} asks for a part that is outside its string"),
    })
}

fn describe<'a, C: Closed<'a>>(term: C) -> String {
    match term.shape() {
        Shape::Small(n) => format!("the numeral {n}"),
        Shape::Datum(datum @ DatumRef::Numeral(_)) if datum.bytes() <= 24 => {
            format!("the numeral {datum}")
        }
        Shape::Datum(datum @ DatumRef::String(_)) if datum.bytes() <= 60 => {
            format!("the string {datum:?}")
        }
        Shape::Datum(DatumRef::Numeral(_)) => "a numeral".into(),
        Shape::Datum(DatumRef::String(_)) => "a string".into(),
        Shape::Instruction(instruction) => {
            format!("the instruction {}", quoted(instruction.name()))
        }
        Shape::Continuation(..) => "a continuation".into(),
        Shape::Subterm(definition, node, _) => match definition[node] {
            Node::Lambda(..) => "an abstraction".into(),
            _ => "an application".into(),
        },
    }
}
