//! The theorems of a source that can give a witness.

use crate::Result;
use crate::formula::Formula;
use crate::goal::Goal;
use crate::library::{Library, Outlined};
use crate::term::{Global, Node, Role, Term, Variable};

/// A theorem whose statement has a witness.
#[derive(Clone, Debug)]
pub struct Theorem {
    /// Its shortest name.
    pub name: String,
    /// What it needs an argument for, as `n : nat` or as the statement of a premise.
    pub arguments: Vec<String>,
    /// The names of its witnesses.
    pub witnesses: Vec<String>,
}

pub(crate) fn theorems(library: &Library) -> Result<Vec<Theorem>> {
    let mut theorems = Vec::new();
    let (sample, constants) = library.declared()?;
    for constant in constants {
        // Most have no witness, and an outline may take a search for a proof.
        let statement = Formula::with_ranges(library, &library.constant(constant)?.ty);
        if !library.constant(constant)?.has_body
            || !statement.is_ok_and(|it| it.contains(&Formula::has_witness))
        {
            continue;
        }
        let (name, ways) = library.outline(constant)?;
        let mut found =
            ways.into_iter().filter_map(|way| describe(library, constant, way, &sample).ok()?);
        theorems.extend(found.next().map(|theorem| Theorem { name, ..theorem }));
    }
    theorems.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(theorems)
}

/// The theorem at unknown arguments, where each that is a type is taken to be `sample`.
fn describe(
    library: &Library,
    constant: Global,
    way: Vec<Outlined>,
    sample: &Term,
) -> Result<Option<Theorem>> {
    let (mut proof, mut binders) = (Term::new(Node::Constant(constant)), Vec::new());
    for step in way {
        let ty = library.head_normal(&library.type_of(&proof)?)?;
        proof = match (step, ty.node(), ty.spine().0.node()) {
            (Outlined::Direction(field), _, &Node::Inductive(inductive)) => {
                Term::new(Node::Project { inductive, field, record: proof })
            }
            (Outlined::Binder(text, is_optional), Node::Product(binder), _) => {
                let is_type =
                    *library.head_normal(&binder.ty)?.node() == Node::Sort { is_prop: false };
                let variable = library.declare(
                    &binder.name,
                    binder.ty.clone(),
                    is_type.then(|| sample.clone()),
                )?;
                let applied = proof.apply(&[variable.term()]);
                binders.push((variable, text, is_optional));
                applied
            }
            _ => return Ok(None),
        };
    }
    let witnesses = Goal::witness_names(library, proof)?;
    let mut arguments = Vec::new();
    for (at, (variable, text, is_optional)) in binders.iter().enumerate() {
        let shows = |later: &(Variable, _, _)| {
            later.0.role != Role::Hypothesis && later.0.ty.mentions(variable)
        };
        let is_supplied = match library.is_proposition(&variable.ty)? {
            true => *is_optional || Formula::with_ranges(library, &variable.ty)?.is_decidable(),
            false => *is_optional && binders[at + 1..].iter().any(shows),
        };
        arguments
            .extend((!is_supplied).then(|| text.split_whitespace().collect::<Vec<_>>().join(" ")));
    }
    Ok((!witnesses.is_empty()).then(|| Theorem { name: String::new(), arguments, witnesses }))
}
