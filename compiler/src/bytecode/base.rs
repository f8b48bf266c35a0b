//! The base compiler: a unit's rule, and the rules that surely follow it, become one function.
//!
//! It needs no profile, and takes about a microsecond. Where a rule leads to a built-in, a
//! definition or a closure that it has just made, the next rule is compiled in place. Closures are
//! built only if they outlive the function:
//!
//! ```text
//! Define down n = int_eq n 0 (stop n) (int_pred n down) ;;
//!
//! prologue; r1 = grab; guard r1: small
//! if r1 = 0 { push r1; enter stop } else { r2 = int_pred r1; push r2; enter down }
//! ```
//!
//! Invariant: all that can fail comes before the first change to the stack. So where arguments are
//! missing, or numerals large, the function *declines*, and the driver fires one rule itself.

use super::assemble::Assembler;
use super::function::{CacheUse, Function, Label, Op, Reg};
use crate::builtin::Primitive;
use crate::scope::Scope;
use crate::units::{Action, Constant, Maker, Next, Operand, Rule, Tally, UnitId, Units};

/// The most rules in a function. With more, few functions would have the same shape.
const RULES: u32 = 24;
/// The most words that a rule after the first may bring the closures of a function to.
const WORDS: u32 = 256;
/// The same for the first rule. A larger one is left to the driver.
const FIRST_WORDS: u32 = 4096;
/// The most arguments that are grabbed for rules after the first.
const GRABS: usize = 32;

/// An index into [`BaseCompiler::terms`].
type TermId = u32;

/// A term that the function has or could build.
#[derive(Clone, Copy)]
struct Term {
    source: Source,
    /// Where its fields begin in [`BaseCompiler::fields`], once any has been asked for.
    fields: Option<u32>,
    /// The register that holds it on the present path.
    register: Option<Reg>,
    /// Whether a guard on the present path has found it small.
    is_small: bool,
}

#[derive(Clone, Copy)]
enum Source {
    Register,
    Constant(Constant),
    Field(TermId, u16),
    Closure(UnitId),
}

/// One path through the function.
#[derive(Clone, Default)]
struct Path {
    /// What has not been pushed yet, and then the head.
    terms: Vec<TermId>,
    tally: Tally,
    /// Whether the machine's stack has changed, so that the function can no longer decline.
    is_committed: bool,
    /// The last unit on it that has text.
    last_text: Option<UnitId>,
}

/// What kind of base code to make.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    /// Whether it counts its steps.
    pub counting: bool,
    /// Whether it computes on numerals of any size, which is slower than to expect small ones.
    pub is_general: bool,
}

/// Compiles base code, and keeps its buffers between functions.
#[derive(Default)]
pub struct BaseCompiler {
    code: Assembler,
    terms: Vec<Term>,
    fields: Vec<TermId>,
    registers: Vec<Reg>,
    spare: Vec<TermId>,
    mode: Mode,
    rules: u32,
    words: u32,
    /// How many arguments the function grabs. It can grow until the `Grab` has been emitted.
    grabs: u16,
    /// Where to decline before the `Grab` and after it, once that has been emitted.
    declines: Option<[Label; 2]>,
    has_guards: bool,
    grows_cache: bool,
    endings: Vec<UnitId>,
}

impl BaseCompiler {
    /// The function of a unit, unless it has no rule or a huge one.
    pub fn compile(
        &mut self,
        unit: UnitId,
        units: &mut Units,
        scope: &Scope,
        mode: Mode,
    ) -> Option<&Function> {
        let rule = units.prepare(unit, scope).filter(|rule| rule.words <= FIRST_WORDS)?;
        self.code.begin(unit, units.definition(unit).is_some(), mode.counting);
        self.terms.clear();
        self.fields.clear();
        self.endings.clear();
        (self.mode, self.rules, self.words, self.grabs) = (mode, 0, 0, 0);
        (self.declines, self.has_guards, self.grows_cache) = (None, false, false);
        let mut path = Path { terms: std::mem::take(&mut self.spare), ..Path::default() };
        path.terms.clear();
        path.terms.push(self.in_register(0));
        self.follow(Some(rule), &mut path, units, scope);
        self.spare = path.terms;

        let [before, after] = self.begin_code();
        if self.grabs > 0 {
            self.code.place(before, 1);
            self.code.emit(Op::Decline { grabbed: 0 });
        }
        if self.has_guards {
            self.code.place(after, 1);
            self.code.emit(Op::Decline { grabbed: self.grabs });
        }
        let function = self.code.finish();
        if let Op::Prologue { cache } = &mut function.shape.ops[0]
            && self.grows_cache
        {
            *cache = CacheUse::Growing;
        }
        Some(function)
    }

    /// For each path of the function that was compiled last, the last unit on it that has text.
    pub fn endings(&self) -> &[UnitId] {
        &self.endings
    }

    /// Compiles a rule, if any, and all that comes after it on a path.
    fn follow(
        &mut self,
        mut rule: Option<Rule>,
        path: &mut Path,
        units: &mut Units,
        scope: &Scope,
    ) {
        while let Some(this) = rule {
            self.fire(&this, path, units, scope);
            rule = self.next_rule(path, units, scope);
        }
        self.begin_code();
        self.endings.extend(path.last_text);
        let head = path.terms.pop().expect("a process has a head");
        self.push(&path.terms, path.is_committed, units);
        if let Source::Constant(Constant::Static(unit)) = self.terms[head as usize].source {
            self.code.count(&path.tally);
            self.code.enter_static(unit);
        } else {
            let closure = self.register(head, units);
            self.code.count(&path.tally);
            self.code.emit(Op::Enter { closure });
        }
    }

    /// The rule of the head, if it is known, and can and should be compiled in place.
    fn next_rule(&self, path: &Path, units: &mut Units, scope: &Scope) -> Option<Rule> {
        let (&head, arguments) = path.terms.split_last()?;
        let (unit, is_own) = match self.terms[head as usize].source {
            _ if self.rules >= RULES => return None,
            Source::Closure(unit) => (unit, true),
            Source::Constant(Constant::Static(unit)) => (unit, false),
            _ => return None,
        };
        let rule = units.prepare(unit, scope)?;
        let missing = usize::from(rule.grabs).saturating_sub(arguments.len());
        let may_grab = self.declines.is_none() && usize::from(self.grabs) + missing <= GRABS;
        let is_wanted = match rule.action {
            // After a test, each arm would get its own copy of shared code, and few functions would
            // have the same shape.
            Action::Go => is_own || self.declines.is_none() || is_projection(&rule, units),
            Action::Compute(..) | Action::Test(..) => !path.is_committed,
            Action::Save | Action::Restore => true,
        };
        (is_wanted && (missing == 0 || may_grab) && self.words + rule.words <= WORDS)
            .then_some(rule)
    }

    /// Compiles one rule. If it is a test, the path goes on where that fails.
    fn fire(&mut self, rule: &Rule, path: &mut Path, units: &mut Units, scope: &Scope) {
        self.rules += 1;
        if units.definition(rule.unit).is_some() {
            path.last_text = Some(rule.unit);
        }
        self.words += rule.words;
        while path.terms.len() <= rule.grabs.into() {
            self.grabs += 1;
            path.terms.insert(0, self.in_register(self.grabs));
        }
        let (next, result) = match rule.action {
            Action::Go => (rule.next, None),
            Action::Compute(primitive, operands) => {
                let (operands, are_small) =
                    self.operands(rule, primitive, units.operands(operands), path, units);
                let otherwise = self.guard_label();
                let result = match are_small {
                    true => self.code.arithmetic(primitive, &operands, otherwise),
                    false => self.code.compute(primitive, &operands, otherwise),
                };
                let result = self.in_register(result);
                self.terms[result as usize].is_small = are_small;
                (rule.next, Some(result))
            }
            Action::Test(primitive, operands, fails) => {
                let (operands, are_small) =
                    self.operands(rule, primitive, units.operands(operands), path, units);
                let (label, set) = if are_small {
                    self.code.branch(primitive, &operands, true)
                } else {
                    let fault = self.guard_label();
                    self.code.compare(primitive, &operands, true, fault)
                };
                let (mut holds, before) = (path.clone(), self.terms.clone());
                self.go(rule, rule.next, None, &mut holds, units);
                let next = self.next_rule(&holds, units, scope);
                self.follow(next, &mut holds, units, scope);
                self.terms = before;
                self.code.place(label, set);
                (fails, None)
            }
            Action::Save => {
                self.begin_code();
                let below = path.terms.len() - 1 - usize::from(rule.grabs);
                self.push(&path.terms[..below], path.is_committed, units);
                path.terms.drain(..below);
                path.is_committed = true;
                let stack = self.code.define(1, |to| Op::Save { to });
                let continuation = self.code.define(1, |to| Op::Continuation { to, stack });
                (rule.next, Some(self.in_register(continuation)))
            }
            // No other function knows that its head is a continuation, so this rule is the first.
            Action::Restore => {
                self.begin_code();
                path.is_committed = true;
                let stack = self.code.define(1, |to| Op::StackOf { to, continuation: 0 });
                self.code.emit(Op::Restore { stack });
                (rule.next, None)
            }
        };
        self.go(rule, next, result, path, units);
    }

    /// Replaces the head and the arguments of a rule with the terms that it leads to.
    fn go(
        &mut self,
        rule: &Rule,
        next: Next,
        result: Option<TermId>,
        path: &mut Path,
        units: &Units,
    ) {
        let end = path.terms.len();
        for &operand in units.operands(next.terms) {
            let mut site = Site { compiler: self, units, process: &path.terms[..end], result };
            let term = units.make(rule, operand, &mut site);
            path.terms.push(term);
        }
        path.terms.drain(end - 1 - usize::from(rule.grabs)..end);
        if self.mode.counting {
            path.tally.add_steps(next.steps);
        }
    }

    /// Puts the operands of a primitive in registers. Returns too whether guards make them small.
    fn operands(
        &mut self,
        rule: &Rule,
        primitive: Primitive,
        operands: &[Operand],
        path: &Path,
        units: &Units,
    ) -> (Vec<Reg>, bool) {
        self.begin_code();
        let mut site = Site { compiler: self, units, process: &path.terms, result: None };
        let terms: Vec<_> =
            operands.iter().map(|&operand| units.make(rule, operand, &mut site)).collect();
        let registers: Vec<_> = terms.iter().map(|&term| self.register(term, units)).collect();
        let is_literal = |&term: &TermId| {
            matches!(self.terms[term as usize].source, Source::Constant(Constant::Literal(_)))
        };
        if self.mode.is_general || !primitive.is_arithmetic() || terms.iter().any(is_literal) {
            return (registers, false);
        }
        for (&term, &value) in terms.iter().zip(&registers) {
            if !self.terms[term as usize].is_small {
                self.terms[term as usize].is_small = true;
                let otherwise = self.guard_label();
                self.code.emit(Op::GuardSmall { value, otherwise });
            }
        }
        (registers, true)
    }

    /// Emits the prologue and the `Grab`, if that has not been done.
    fn begin_code(&mut self) -> [Label; 2] {
        *self.declines.get_or_insert_with(|| {
            let (count, otherwise) = (self.grabs, self.code.label());
            self.code.emit(Op::Prologue { cache: CacheUse::Steady });
            if count > 0 {
                self.code.define(count, |to| Op::Grab { to, count, otherwise });
            }
            [otherwise, self.code.label()]
        })
    }

    fn guard_label(&mut self) -> Label {
        self.has_guards = true;
        self.begin_code()[1]
    }

    /// Pushes terms in order.
    fn push(&mut self, terms: &[TermId], has_pushed: bool, units: &Units) {
        self.grows_cache |= has_pushed || terms.len() > self.grabs.into();
        let start = self.registers.len();
        for &term in terms.iter().rev() {
            let register = self.register(term, units);
            self.registers.push(register);
        }
        self.code.push(&self.registers[start..]);
        self.registers.truncate(start);
    }

    /// Loads or builds a term, unless the present path has.
    fn register(&mut self, id: TermId, units: &Units) -> Reg {
        let term = self.terms[id as usize];
        let register = match (term.register, term.source) {
            (Some(register), _) => return register,
            (None, Source::Register) => unreachable!("it was made with its register"),
            (None, Source::Constant(constant)) => self.code.constant(constant),
            (None, Source::Field(object, index)) => {
                let object = self.register(object, units);
                self.code.field(object, index)
            }
            (None, Source::Closure(unit)) => {
                let first = term.fields.expect("it was made with its fields") as usize;
                let start = self.registers.len();
                for at in first..first + usize::from(units.fields(unit)) {
                    let register = self.register(self.fields[at], units);
                    self.registers.push(register);
                }
                let closure = self.code.closure(unit, &self.registers[start..]);
                self.registers.truncate(start);
                closure
            }
        };
        *self.terms[id as usize].register.insert(register)
    }

    fn add(&mut self, source: Source, fields: Option<u32>, register: Option<Reg>) -> TermId {
        let is_small = matches!(source, Source::Constant(Constant::Small(_)));
        self.terms.push(Term { source, fields, register, is_small });
        self.terms.len() as TermId - 1
    }

    fn in_register(&mut self, register: Reg) -> TermId {
        self.add(Source::Register, None, Some(register))
    }
}

/// Whether a rule only rearranges its arguments.
fn is_projection(rule: &Rule, units: &Units) -> bool {
    units.operands(rule.next.terms).iter().all(|term| matches!(term, Operand::Grabbed(_)))
}

/// A rule as it is being compiled.
struct Site<'a> {
    compiler: &'a mut BaseCompiler,
    units: &'a Units,
    /// As [`Path::terms`].
    process: &'a [TermId],
    result: Option<TermId>,
}

impl Maker for Site<'_> {
    type Term = TermId;

    fn constant(&mut self, constant: Constant) -> TermId {
        self.compiler.add(Source::Constant(constant), None, None)
    }

    fn head(&mut self) -> TermId {
        self.process[self.process.len() - 1]
    }

    fn grabbed(&mut self, depth: u16) -> TermId {
        self.process[self.process.len() - 2 - usize::from(depth)]
    }

    fn result(&mut self) -> TermId {
        self.result.expect("the action has a result")
    }

    fn field(&mut self, object: TermId, unit: UnitId, index: u16) -> TermId {
        let compiler = &mut *self.compiler;
        let first = compiler.terms[object as usize].fields.unwrap_or_else(|| {
            let first = compiler.fields.len() as u32;
            for index in 0..self.units.fields(unit) {
                let field = compiler.add(Source::Field(object, index), None, None);
                compiler.fields.push(field);
            }
            first
        });
        compiler.terms[object as usize].fields = Some(first);
        compiler.fields[first as usize + usize::from(index)]
    }

    fn object(&mut self, unit: UnitId, fields: &[TermId]) -> TermId {
        let first = self.compiler.fields.len() as u32;
        self.compiler.fields.extend_from_slice(fields);
        self.compiler.add(Source::Closure(unit), Some(first), None)
    }
}
