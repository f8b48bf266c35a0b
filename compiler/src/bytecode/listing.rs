//! Bytecode as text.

use super::function::{CacheUse, Function, Kind, List, Op, Pooled, Reg};
use crate::units::{Constant, Tally, Units};

/// One line for each instruction.
pub fn listing(function: &Function, units: &Units) -> String {
    let line = |(at, &op): (usize, &Op)| {
        let otherwise = match (op, op.label()) {
            (Op::Jump { .. }, _) | (_, None) => String::new(),
            (_, Some(label)) => format!(" else @{label}"),
        };
        format!("{at:>5}  {}{otherwise}\n", instruction(op, function, units))
    };
    function.shape.ops.iter().enumerate().map(line).collect()
}

fn instruction(op: Op, function: &Function, units: &Units) -> String {
    let list = |list: List| registers(function.shape.list(list).iter().copied());
    let pooled = |index: u32| match &function.pool[index as usize] {
        Pooled::Constant(constant) => constant.show(units),
        Pooled::Header(unit) => units.label(*unit),
        Pooled::Counter(tally) => tally.show(units),
    };
    match op {
        Op::Constant { to, index } => format!("r{to} = {}", pooled(index)),
        Op::Field { to, closure, index } => format!("r{to} = r{closure}[{index}]"),
        Op::Closure { to, header, fields } => {
            format!("r{to} = closure {}[{}]", pooled(header), list(fields))
        }
        Op::Stack { to, slots, below } => format!("r{to} = stack {} over r{below}", list(slots)),
        Op::Continuation { to, stack } => format!("r{to} = continuation r{stack}"),
        Op::StackOf { to, continuation } => format!("r{to} = stack_of r{continuation}"),
        Op::Grab { to, count, .. } => format!("{} = grab", registers(to..to + count)),
        Op::Split { to, count, stack, .. } => {
            format!("{} = split r{stack}", registers(to..=to + count))
        }
        Op::Push { values } => format!("push {}", list(values)),
        Op::Save { to } => format!("r{to} = save"),
        Op::Restore { stack } => format!("restore r{stack}"),
        Op::Guard { value, unit, .. } => format!("guard r{value}: {}", units.label(unit)),
        Op::GuardSmall { value, .. } => format!("guard r{value}: small"),
        Op::Arithmetic { primitive, to, left, right, .. } => {
            let operands = [left, right].into_iter().take(primitive.operands().len());
            format!("r{to} = {primitive} {}", registers(operands))
        }
        Op::Branch { primitive, holds, left, right, .. } => {
            format!("{} {primitive} r{left}, r{right}", if holds { "if" } else { "unless" })
        }
        Op::Compute { primitive, to, operands, .. } => {
            format!("r{to} = compute {primitive} {}", list(operands))
        }
        Op::Count { index, .. } => format!("count {}", pooled(index)),
        Op::Block { index } => {
            format!(
                "block({})",
                Kind::show_all("r", &function.shape.signatures[index as usize], units)
            )
        }
        Op::Prologue { .. } => "prologue".into(),
        Op::Decline { grabbed } => format!("decline {grabbed}"),
        Op::EnterStatic { index } => format!("enter {}", pooled(index)),
        Op::Poll { cache: CacheUse::Growing, .. } => "poll heap, cache".into(),
        Op::Poll { .. } => "poll heap".into(),
        Op::Jump { target, arguments } => format!("jump @{target}({})", list(arguments)),
        Op::Exit { exit, live } => format!("exit {exit} with {}", list(live)),
        Op::Enter { closure } => format!("enter r{closure}"),
    }
}

fn registers(registers: impl Iterator<Item = Reg>) -> String {
    let names: Vec<_> = registers.map(|r| format!("r{r}")).collect();
    if names.is_empty() { "nothing".into() } else { names.join(", ") }
}

impl Kind {
    /// Numbered variables with their kinds.
    pub(crate) fn show_all(prefix: &str, kinds: &[Self], units: &Units) -> String {
        let show = |(index, kind): (usize, &Self)| match kind {
            Self::Term => format!("{prefix}{index}"),
            Self::Small => format!("{prefix}{index}: small"),
            Self::Stack => format!("{prefix}{index}: stack"),
            Self::Closure(unit) => format!("{prefix}{index}: {}", units.label(*unit)),
        };
        kinds.iter().enumerate().map(show).collect::<Vec<_>>().join(", ")
    }
}

impl Constant {
    pub(crate) fn show(self, units: &Units) -> String {
        match self {
            Self::Small(n) => n.to_string(),
            Self::Literal(literal) => format!("{:?}", units.literal(literal).borrow()),
            Self::Static(unit) => units.label(unit),
        }
    }
}

impl Tally {
    fn show(&self, units: &Units) -> String {
        let rules = [("push", self.push), ("grab", self.grab), ("restore", self.restore)];
        let rules = rules.iter().filter(|(_, n)| *n > 0).map(|(rule, n)| format!("{n} {rule}"));
        rules.chain(self.calls.iter().map(|&unit| units.label(unit))).collect::<Vec<_>>().join(", ")
    }
}
