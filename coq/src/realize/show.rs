//! The programs that write data as a Coq user would. `prelude/text.lc` has their conventions.

use super::Translator;
use super::erase::value_of;
use crate::Result;
use crate::code::{Code, Local, call};
use crate::formula::Field;
use crate::known::{FRACTION, LIST, PAIR, STRING};
use crate::library::short;
use crate::term::Term;
use crate::typing::{Instance, untypable};

/// The place of an argument, where anything but an atom has parentheses.
const ARGUMENT: u8 = 2;

impl Translator<'_> {
    /// A term that takes a value of a printable type and its place, and is a writer.
    pub(super) fn show(&mut self, ty: &Term) -> Result<Code> {
        if self.library.is_proposition(ty)? {
            return Ok(call("show_hidden", []));
        }
        let instance = self.library.instance(ty)?.ok_or_else(untypable)?;
        if let Some(numbers) = instance.inductive.numbers {
            return Ok(match numbers.least().filter(|_| self.doubts_types) {
                Some(least) => call("show_from", [Code::Numeral(least.into())]),
                None => call("show_number", []),
            });
        }
        Ok(match (instance.inductive.name.as_str(), &instance.arguments[..]) {
            (LIST, [element]) => call("show_list", [self.show(element)?]),
            (FRACTION, _) => call("show_fraction", []),
            (STRING, _) => call("show_string", [self.show_constructors(&instance)?]),
            (PAIR, _) => {
                let value = Local::new("pair");
                let writers = vec![text("("), self.components(ty, value.code())?, text(")")];
                sequence(writers).under(&[value, Local::new("place")])
            }
            _ => self.show_constructors(&instance)?,
        })
    }

    /// Goes on with `rest` if the witnesses among some fields have their types. To write one tells.
    pub(super) fn if_well_typed(&mut self, fields: &[Field], mut rest: Code) -> Result<Code> {
        for x in fields.iter().filter_map(Field::witness).map(|witness| &witness.variable) {
            if self.doubts_types && self.library.is_printable(&x.ty)? {
                let writer = self.show(&x.ty)?.on([value_of(x), place(0)]);
                rest = call("text_of", [writer, rest.of(&Local::new("text"))]);
            }
        }
        Ok(rest)
    }

    /// `a, b, c` for `((a, b), c)`.
    fn components(&mut self, ty: &Term, value: Code) -> Result<Code> {
        match self.library.operands(ty, PAIR)? {
            Some([first, second]) => {
                let parts = Local::many("x", 2);
                let first = self.components(&first, parts[0].code())?;
                let second = self.show(&second)?.on([parts[1].code(), place(0)]);
                Ok(value.on([sequence(vec![first, text(", "), second]).under(&parts)]))
            }
            None => Ok(self.show(ty)?.on([value, place(0)])),
        }
    }

    fn show_constructors(&mut self, instance: &Instance) -> Result<Code> {
        let family = instance.family();
        if let Some((_, name)) = self.writers.iter().find(|known| known.0 == family) {
            return Ok(call(name, []));
        }
        let name = self.script.reserve(&format!("show_{}", short(&instance.inductive.name)));
        self.writers.push((family, name.clone()));
        let spelling = self.library.spelling(instance.global)?;
        let is_record =
            !spelling.projections.is_empty() && !spelling.projections.contains(&"_".into());
        let (value, around) = (Local::new("value"), Local::new("place"));
        let mut body = value.code();
        for (chosen, (constructor, implicits)) in spelling.constructors.iter().enumerate() {
            let types = self.library.field_types(instance, chosen)?;
            let fields = Local::many("x", types.len());
            let inside = if is_record { 0 } else { ARGUMENT };
            let mut shown = Vec::new();
            for (ty, field) in types.iter().zip(&fields) {
                shown.push(self.show(ty)?.on([field.code(), place(inside)]));
            }
            let writer = if is_record {
                record(&spelling.projections, shown)
            } else {
                let parameters = instance.inductive.parameters;
                let arguments = (0..parameters).map(|_| text("_")).chain(shown);
                // An implicit field is part of the witness all the same.
                if implicits.iter().skip(parameters).any(|&is_implicit| is_implicit) {
                    application(&format!("@{constructor}"), arguments.collect(), &around)
                } else {
                    let is_explicit = |at: &usize| implicits.get(*at) != Some(&true);
                    let explicit = arguments.enumerate().filter(|(at, _)| is_explicit(at));
                    application(constructor, explicit.map(|pair| pair.1).collect(), &around)
                }
            };
            body = body.on([writer.under(&fields)]);
        }
        self.script.define(&name, vec![value, around], body);
        Ok(call(&name, []))
    }
}

fn record(projections: &[String], fields: Vec<Code>) -> Code {
    let openings = ["{|"].into_iter().chain(std::iter::repeat(";"));
    let labels =
        openings.zip(projections).map(|(before, name)| text(&format!("{before} {name} := ")));
    sequence(labels.zip(fields).flat_map(<[Code; 2]>::from).chain([text(" |}")]).collect())
}

fn application(constructor: &str, arguments: Vec<Code>, around: &Local) -> Code {
    if arguments.is_empty() {
        return text(constructor);
    }
    let spaced = arguments.into_iter().flat_map(|argument| [text(" "), argument]);
    let writer = sequence([text(constructor)].into_iter().chain(spaced).collect());
    call("bracketed", [place(1), around.code(), writer])
}

fn text(text: &str) -> Code {
    call("write", [Code::String(text.to_owned())])
}

fn place(place: u8) -> Code {
    Code::Numeral(place.into())
}

/// Actions, one after another.
pub(super) fn sequence(actions: Vec<Code>) -> Code {
    let then = |rest, action| call("then", [action, rest]);
    actions.into_iter().rev().reduce(then).unwrap_or_else(|| call("skip", []))
}
