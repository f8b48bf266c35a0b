//! The programs that run over the range of a quantifier.

use super::{Translator, function};
use crate::Result;
use crate::code::{Code, Steps, call, integer};
use crate::formula::{Polynomial, Quantifier, Range};
use crate::known::Numbers;

impl Translator<'_> {
    /// A term that takes `found` and `none`, and looks for a value at which `test` is true.
    pub(super) fn search(&mut self, quantifier: &Quantifier, test: Code) -> Result<Code> {
        Ok(call("search", [self.range(quantifier)?, quantifier.over(test)]))
    }

    pub(super) fn range(&mut self, quantifier: &Quantifier) -> Result<Code> {
        let numbers = self.library.numbers(&quantifier.variable.ty)?;
        let range = quantifier.range.as_ref().expect("the quantifier has a range");
        self.values(range, numbers.and_then(Numbers::least))
    }

    /// `least` is that of the type, if it has one.
    fn values(&mut self, range: &Range, least: Option<u8>) -> Result<Code> {
        let (mut steps, bottom) = (Steps::default(), least.map(|n| Code::Numeral(n.into())));
        let in_type = |range| match &bottom {
            Some(bottom) => call("not_below", [bottom.clone(), range]),
            None => range,
        };
        let code = match range {
            Range::Between(low, high) => {
                let mut low = self.polynomial(low, &mut steps)?;
                if let Some(bottom) = &bottom {
                    low = steps.push(call("maximum", [bottom.clone(), low]), "low");
                }
                call("between", [low, self.polynomial(high, &mut steps)?])
            }
            Range::Among(list) => call("among", [self.argument(list, &mut steps)?]),
            Range::Divisors(multiples) => {
                let mut code = in_type(call("divisors_of_0", []));
                for multiple in multiples.iter().rev() {
                    code = call("divisors", [self.polynomial(multiple, &mut steps)?, code]);
                }
                if least.is_some() { code } else { call("signed", [code]) }
            }
            Range::Solution { factor, offset, .. } => {
                let factor = self.polynomial(factor, &mut steps)?;
                in_type(call("solution", [factor, self.polynomial(offset, &mut steps)?]))
            }
            Range::Remainder { factor, offset } => {
                let factor = self.polynomial(factor, &mut steps)?;
                in_type(call("leftover", [factor, self.polynomial(offset, &mut steps)?]))
            }
            Range::Every(values) => {
                let only = |value| Ok(call("only", [self.argument(value, &mut steps)?]));
                union(values.iter().map(only).collect::<Result<_>>()?)
            }
            Range::Union(ranges) => {
                union(ranges.iter().map(|range| self.values(range, least)).collect::<Result<_>>()?)
            }
        };
        Ok(steps.then(code))
    }

    /// Its value as a bare numeral, once `steps` have run.
    pub(super) fn polynomial(
        &mut self,
        polynomial: &Polynomial,
        steps: &mut Steps,
    ) -> Result<Code> {
        let mut terms = Vec::new();
        for monomial in &polynomial.0 {
            let mut factors = Vec::new();
            if monomial.coefficient != 1.into() || monomial.factors.is_empty() {
                factors.push(integer(&monomial.coefficient, steps));
            }
            for factor in &monomial.factors {
                factors.push(self.numeral(factor, steps)?);
            }
            terms.extend(
                factors.into_iter().reduce(|a, b| steps.push(call("int_mult", [a, b]), "n")),
            );
        }
        let sum = terms.into_iter().reduce(|a, b| steps.push(call("int_plus", [a, b]), "n"));
        Ok(sum.unwrap_or_else(|| Code::Numeral(0_u8.into())))
    }
}

fn union(ranges: Vec<Code>) -> Code {
    let both = |rest, range| call("union", [range, rest]);
    ranges.into_iter().rev().reduce(both).unwrap_or_else(|| call("nothing", []))
}

impl Quantifier {
    /// A function of the quantified variable.
    pub(super) fn over(&self, body: Code) -> Code {
        function(std::slice::from_ref(&self.variable), body)
    }
}
