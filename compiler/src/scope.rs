//! What each free name means, and the check that a run meets no undefined one.
//!
//! Invariant: every name that a member of `closed` can reach is defined, and is a member too.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtin::{BUILTINS, Builtin};
use crate::diagnostic::{Diagnostic, Source, nearest, quoted};
use crate::syntax::{Command, KEYWORDS, advice};
use crate::term::{Definition, Global, Name};

/// The meaning of a free name.
#[derive(Clone, Debug)]
pub enum Instruction {
    /// A built-in.
    Builtin(Builtin),
    /// A `Define`.
    Defined(Arc<Definition>),
    /// An instruction that the embedder carries out.
    Host {
        /// Its name.
        name: Name,
        /// How many arguments it takes.
        arity: usize,
        /// Which of the embedder's functions it is.
        index: usize,
    },
}

impl Instruction {
    /// The name under which it is counted and printed.
    pub fn name(&self) -> &str {
        match self {
            Self::Builtin(builtin) => builtin.name(),
            Self::Defined(definition) => definition.name.as_deref().unwrap_or_default(),
            Self::Host { name, .. } => name,
        }
    }

    /// How many arguments it needs to fire.
    pub fn arity(&self) -> usize {
        match self {
            Self::Builtin(builtin) => builtin.arity(),
            Self::Defined(definition) => definition.parameters.len(),
            Self::Host { arity, .. } => *arity,
        }
    }

    fn globals(&self) -> &[Global] {
        match self {
            Self::Defined(definition) => &definition.globals,
            _ => &[],
        }
    }
}

/// The instructions in force.
#[derive(Clone, Debug)]
pub struct Scope {
    instructions: FxHashMap<Name, Instruction>,
    closed: FxHashSet<Name>,
}

impl Default for Scope {
    fn default() -> Self {
        let builtins = BUILTINS.map(|(name, builtin)| (name.into(), Instruction::Builtin(builtin)));
        Self { instructions: builtins.into_iter().collect(), closed: FxHashSet::default() }
    }
}

impl Scope {
    /// The meaning of a name.
    pub fn get(&self, name: &str) -> Option<&Instruction> {
        self.instructions.get(name)
    }

    /// Every name that has a meaning, in no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.instructions.keys().map(|name| &**name)
    }

    /// Gives an instruction's name that meaning from now on.
    pub fn define(&mut self, instruction: Instruction) {
        Layer::alone(self).define(instruction);
    }

    /// Checks that every name that `term` can reach is defined.
    pub fn check(&mut self, term: &Definition) -> Result<(), Diagnostic> {
        Layer::alone(self).check(term)
    }

    /// Checks a script as if it ran now, and changes nothing.
    pub fn check_script(&self, commands: &[Command]) -> Result<(), Diagnostic> {
        self.check_terminators(commands)?;
        let mut top = Self { instructions: FxHashMap::default(), closed: FxHashSet::default() };
        let mut layer =
            Layer { top: &mut top, below: Some(self), closed_below: Some(&self.closed) };
        for command in commands {
            match command {
                Command::Define(definition) => {
                    layer.define(Instruction::Defined(definition.clone()))
                }
                Command::Eval(term) => layer.check(term)?,
                Command::Trace(_) => {}
            }
        }
        Ok(())
    }

    /// `Define a = b Eval a ;;` parses, and would do nothing in silence. So a keyword that is used
    /// as a name, and that nothing defines, is an error even where no `Eval` reaches it.
    pub fn check_terminators(&self, commands: &[Command]) -> Result<(), Diagnostic> {
        let terms = || {
            commands.iter().filter_map(|command| match command {
                Command::Define(term) | Command::Eval(term) => Some(term),
                Command::Trace(_) => None,
            })
        };
        let is_defined =
            |word| self.get(word).is_some() || terms().any(|t| t.name.as_deref() == Some(word));
        let keywords: Vec<_> = KEYWORDS.into_iter().filter(|word| !is_defined(word)).collect();
        for term in terms() {
            if let Some(used) = term.globals.iter().find(|used| keywords.contains(&&*used.name)) {
                return Err(error_at(
                    term,
                    used,
                    format!("missing `;;` before this `{}`", used.name),
                ));
            }
        }
        Ok(())
    }
}

/// A scope that changes, over one that does not. Trying a script on top of the definitions in force
/// then takes no copy of them, which a toplevel could not afford for each command.
struct Layer<'a> {
    top: &'a mut Scope,
    below: Option<&'a Scope>,
    /// The closed names below, until a definition above leaves one of them open.
    closed_below: Option<&'a FxHashSet<Name>>,
}

impl<'a> Layer<'a> {
    fn alone(top: &'a mut Scope) -> Self {
        Self { top, below: None, closed_below: None }
    }

    fn is_closed(&self, name: &Name) -> bool {
        self.top.closed.contains(name) || self.closed_below.is_some_and(|set| set.contains(name))
    }

    fn define(&mut self, instruction: Instruction) {
        let name = Name::from(instruction.name());
        let stays_closed = || instruction.globals().iter().all(|used| self.is_closed(&used.name));
        if self.is_closed(&name) && !stays_closed() {
            (self.top.closed, self.closed_below) = Default::default();
        }
        self.top.instructions.insert(name, instruction);
    }

    fn check(&mut self, term: &Definition) -> Result<(), Diagnostic> {
        let mut work = Vec::new();
        let mut next = Some(term);
        while let Some(user) = next {
            for global in &user.globals {
                if self.is_closed(&global.name) {
                    continue;
                }
                self.top.closed.insert(global.name.clone());
                let above = self.top.instructions.get(&global.name);
                match above.or_else(|| self.below?.get(&global.name)) {
                    Some(Instruction::Defined(definition)) => work.push(&**definition),
                    Some(_) => {}
                    None => {
                        self.top.closed = FxHashSet::default();
                        return Err(self.undefined(user, global));
                    }
                }
            }
            next = work.pop();
        }
        Ok(())
    }

    fn undefined(&self, user: &Definition, global: &Global) -> Diagnostic {
        let name = &*global.name;
        let locals = || user.parameters.iter().chain(&user.binders).map(|name| &**name);
        let on_word = |source: &Arc<Source>| advice::on_word(&source.text, global.offset as usize);
        let help = user.source.as_ref().and_then(on_word).or_else(|| {
            if user.lets().any(|bound| bound == name) {
                return Some("its `let` binds it only after `in`; a `Define` can recur".into());
            }
            if locals().any(|local| local == name) {
                return Some("it is bound elsewhere in this term, but not here".into());
            }
            let instructions =
                self.top.names().chain(self.below.into_iter().flat_map(Scope::names));
            nearest(name, instructions.chain(locals()))
                .map(|near| format!("did you mean `{near}`?"))
        });
        Diagnostic { help, ..error_at(user, global, format!("undefined name {}", quoted(name))) }
    }
}

fn error_at(user: &Definition, global: &Global, message: String) -> Diagnostic {
    let start = global.offset as usize;
    match &user.source {
        Some(source) => source.error(start..start + global.name.len(), message),
        None => Diagnostic::new(message),
    }
}
