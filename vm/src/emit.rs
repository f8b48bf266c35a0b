//! A witness extraction as a script that stands alone.

use std::fmt::Write;

use lamc_compiler::builtin::Builtin;
use lamc_compiler::diagnostic::quoted;
use lamc_compiler::scope::Instruction;
use lamc_compiler::term::{Definition, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{FreeNames, Node, Printer};
use crate::{Error, ErrorKind, Machine, Method, Result, Term};

impl Machine {
    /// A script that does what [`extract`](Self::extract) would: the definitions that the realizer
    /// reaches, and one `Eval`. That of [`Method::Kamikaze`] prints its guesses.
    ///
    /// It fails if the realizer reaches a host instruction.
    pub fn extraction_script(&mut self, realizer: &Term, method: &Method) -> Result<String> {
        method.check(realizer, self)?;
        let report = matches!(method, Method::Kamikaze { .. }).then_some(Builtin::Print);
        let process = self.compile(&method.process(realizer, report))?.0;
        let definitions = self.reached_from(&process)?;
        let aliases = self.aliases(&definitions, &process);
        let printer = Printer { aliases: Some(&aliases), ..Printer::default() };
        let mut script = String::new();
        for definition in definitions {
            let name = definition.name.as_ref().expect("only an Eval has no name");
            let text = printer.definition(&definition.parameters, &body(definition));
            let _ = writeln!(
                script,
                "Define {} {text} ;;",
                aliases.get(name).map_or(&**name, |new| new)
            );
        }
        let _ = writeln!(script, "Eval {} ;;", printer.text(&body(&process)));
        Ok(script)
    }

    /// The definitions that a checked term can reach, those nearest to it last.
    fn reached_from<'a>(&'a self, term: &'a Definition) -> Result<Vec<&'a Definition>> {
        let (mut seen, mut reached, mut done) = (FxHashSet::default(), vec![term], 0);
        while let Some(&user) = reached.get(done) {
            for global in user.globals.iter().filter(|global| seen.insert(&global.name)) {
                match self.store.scope.get(&global.name) {
                    Some(Instruction::Defined(definition)) => reached.push(definition),
                    Some(Instruction::Host { name, .. }) => {
                        let message =
                            format!("a script cannot hold the host instruction {}", quoted(name));
                        return Err(Error::new(ErrorKind::Input, message));
                    }
                    _ => {}
                }
            }
            done += 1;
        }
        Ok(reached.into_iter().skip(1).rev().collect())
    }

    /// New names for the definitions that would hide a built-in which the script needs.
    fn aliases(
        &self,
        definitions: &[&Definition],
        process: &Definition,
    ) -> FxHashMap<Name, String> {
        let mut aliases = FxHashMap::default();
        for term in definitions.iter().copied().chain([process]) {
            for node in &term.nodes {
                if let lamc_compiler::term::Node::Builtin(builtin) = node
                    && let Some(Instruction::Defined(_)) = self.store.scope.get(builtin.name())
                {
                    let mut new = builtin.name().to_owned();
                    while self.store.scope.get(&new).is_some() {
                        new.push('\'');
                    }
                    aliases.insert(builtin.name().into(), new);
                }
            }
        }
        aliases
    }
}

fn body(definition: &Definition) -> Term {
    Term::from_definition(definition, FreeNames::Instructions)
}

impl Printer<'_> {
    /// `x y = body`. The parameters are printed as binders, so that they too avoid capture.
    fn definition(self, parameters: &[Name], body: &Term) -> String {
        let bind = |body, name: &Name| Term::new(Node::Lambda(name.clone(), body));
        let text = self.text(&parameters.iter().rfold(body.clone(), bind));
        let (mut header, mut rest) = (String::new(), text.as_str());
        for _ in parameters {
            let end = 1 + rest[1..].find([' ', '\\']).expect("a body follows a binder");
            header += &rest[1..end];
            header.push(' ');
            rest = &rest[end..];
        }
        format!("{header}= {}", rest.trim_start())
    }
}
