//! Lemmas that give a *view* of a value, as ssreflect's `edivnP m d : edivn_spec m d (edivn m d)`.
//!
//! The type has one constructor, whose data are the parts of its indices: `EdivnSpec q r … :
//! edivn_spec m d (q, r)`. So they can be read off the indices, and the proof need not run.

use super::erase::value_of;
use super::{Callee, Known, Translator, function};
use crate::Result;
use crate::code::variant;
use crate::formula::{Formula, Mode};
use crate::library::Constant;
use crate::term::{Node, Role, Term, Variable};

impl Translator<'_> {
    pub(super) fn view(&mut self, constant: &Constant) -> Result<Option<Callee>> {
        let library = self.library;
        let (parameters, ty) =
            library.open_product(&constant.ty, |it| library.declare_bound(it))?;
        let may_bluff = self.mode == Mode::Classical
            && parameters.iter().any(|parameter| parameter.role == Role::Hypothesis);
        let Some(view) = library.instance(&ty)?.filter(|_| !may_bluff) else { return Ok(None) };
        if view.inductive.constructors.len() != 1 || view.indices().is_empty() {
            return Ok(None);
        }
        let (fields, result) = library.fields(&view, 0, |binder| library.declare_bound(binder))?;
        let patterns = &result.spine().1[view.inductive.parameters..];
        let parts = patterns.iter().map(|pattern| self.parts(pattern));
        let Some(parts) = parts.collect::<Result<Option<Vec<_>>>>()? else { return Ok(None) };
        let data = parts.concat();
        if data.iter().any(|x| !fields.contains(x) || x.role == Role::Hypothesis) {
            return Ok(None);
        }

        let mut values = Vec::new();
        for field in &fields {
            if data.contains(field) {
                values.push(value_of(field));
                continue;
            }
            let fact = Formula::of(library, &field.ty)?;
            if !library.is_proposition(&field.ty)?
                || !fact.is_constructible(self.mode)
                || fields.iter().any(|later| later.ty.mentions(field))
            {
                return Ok(None);
            }
            values.push(self.construct(&fact)?);
        }
        let mut code = variant(0, 1, values);
        for ((pattern, parts), index) in patterns.iter().zip(&parts).zip(view.indices()) {
            let (index, rest) = (self.realize(index, Known::Nothing)?, function(parts, code));
            code = if pattern.variable().is_some() { rest.on([index]) } else { index.on([rest]) };
        }
        Ok(Some(self.define(&constant.name, &parameters, code)))
    }

    /// The variables of a pattern that is one of them, or a tuple of them.
    fn parts(&self, pattern: &Term) -> Result<Option<Vec<Variable>>> {
        let parts = match pattern.spine().0.node() {
            // The realizer of a proof need not have the same parts.
            _ if self.library.is_proof(pattern)? => None,
            &Node::Constructor(tuple, _)
                if self.library.inductive(tuple)?.constructors.len() == 1 =>
            {
                self.library.constructed(pattern)?.map(|(_, parts)| parts)
            }
            _ => Some(vec![pattern.clone()]),
        };
        Ok(parts.and_then(|parts| parts.iter().map(|part| part.variable().cloned()).collect()))
    }
}
