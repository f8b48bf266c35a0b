//! What the values of a type may hold: proofs, functions, or only constructors.

use crate::Result;
use crate::library::Library;
use crate::term::{Node, Term};
use crate::typing::{Instance, placeholder};

/// How many data types may make up one that is searched for proofs or functions.
const DATA_TYPES: usize = 100;

impl Library {
    /// Whether to have one of its values claims nothing: it is no proof, and holds none.
    pub(crate) fn is_plain(&self, ty: &Term) -> Result<bool> {
        self.has_only(ty, Functions::Any)
    }

    /// Whether it is plain, and no function in it takes a proof either.
    pub(crate) fn is_free_of_proofs(&self, ty: &Term) -> Result<bool> {
        self.has_only(ty, Functions::OfData)
    }

    /// Whether its values are finite trees of constructors, which a program can compare.
    pub(crate) fn is_comparable(&self, ty: &Term) -> Result<bool> {
        self.has_only(ty, Functions::None)
    }

    /// Whether its values are finite trees of constructors, once their proofs are left out.
    pub(crate) fn is_printable(&self, ty: &Term) -> Result<bool> {
        let (mut pending, mut seen) = (vec![ty.clone()], Vec::new());
        while let Some(ty) = pending.pop() {
            let Some(instance) = self.instance(&ty)? else { return Ok(false) };
            if instance.inductive.is_coinductive || seen.len() == DATA_TYPES {
                return Ok(false);
            }
            if !seen.contains(&instance.family()) {
                seen.push(instance.family());
                for constructor in 0..instance.inductive.constructors.len() {
                    for field in self.field_types(&instance, constructor)? {
                        pending.extend((!self.is_proposition(&field)?).then_some(field));
                    }
                }
            }
        }
        Ok(!self.is_proposition(ty)?)
    }

    fn has_only(&self, whole: &Term, functions: Functions) -> Result<bool> {
        let is_finite = functions == Functions::None;
        let (mut pending, mut seen) = (vec![whole.clone()], Vec::new());
        while let Some(ty) = pending.pop() {
            if self.is_proposition(&ty)? {
                return Ok(false);
            }
            let (parameters, ty) = self.open_product(&ty, |binder| Ok(placeholder(binder, &[])))?;
            match functions {
                Functions::None if !parameters.is_empty() => return Ok(false),
                Functions::OfData => pending.extend(parameters.iter().map(|x| x.ty.clone())),
                _ => {}
            }
            let is_data = match (self.instance(&ty)?, ty.spine().0.node()) {
                (Some(_), _) if seen.contains(&ty) => true,
                (Some(instance), _) => {
                    seen.push(ty.clone());
                    for constructor in 0..instance.inductive.constructors.len() {
                        pending.extend(self.field_types(&instance, constructor)?);
                    }
                    // An indexed type, like an empty one, says something by having a value.
                    instance.indices().is_empty()
                        && !(is_finite && instance.inductive.is_coinductive)
                        && seen.len() <= DATA_TYPES
                        && self.has_value(&instance)?
                }
                // A type that is bound inside the whole, as by a field, may be any proposition.
                (None, Node::Free(variable)) => !is_finite && whole.depends_on(variable),
                (None, node) => !is_finite && matches!(node, Node::Sort { .. }),
            };
            if !is_data {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether it has a value, given that the other types in its fields do.
    fn has_value(&self, instance: &Instance) -> Result<bool> {
        match instance.inductive.is_recursive {
            true => self.can_start(instance, &mut Vec::new(), &mut { DATA_TYPES }),
            false => Ok(!instance.inductive.constructors.is_empty()),
        }
    }

    /// Whether some constructor can be applied without a value of one of `around`.
    fn can_start(
        &self,
        instance: &Instance,
        around: &mut Vec<Term>,
        room: &mut usize,
    ) -> Result<bool> {
        let Some(less) = room.checked_sub(1) else { return Ok(false) };
        *room = less;
        if around.contains(&instance.family()) {
            return Ok(instance.inductive.is_coinductive);
        }
        around.push(instance.family());
        let mut constructors = 0..instance.inductive.constructors.len();
        let mut can_start = false;
        while !can_start && let Some(constructor) = constructors.next() {
            can_start = true;
            for field in self.field_types(instance, constructor)? {
                if can_start && let Some(inner) = self.instance(&self.codomain(&field)?)? {
                    can_start = self.can_start(&inner, around, room)?;
                }
            }
        }
        around.pop();
        Ok(can_start)
    }
}

/// Those that may stand in data.
#[derive(Clone, Copy, PartialEq)]
enum Functions {
    None,
    OfData,
    Any,
}
