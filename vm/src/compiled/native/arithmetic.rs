//! Primitives on small numerals, which are held doubled. Each fails exactly where
//! [`Primitive::on_words`] has no small answer.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{Block, InstBuilder};
use lamc_compiler::builtin::Primitive;

use super::writer::{Ssa, Writer};

/// The numeral 1.
const ONE: i64 = 2;

impl Writer<'_> {
    pub(super) fn test(
        &mut self,
        primitive: Primitive,
        holds: bool,
        n: Ssa,
        m: Ssa,
        otherwise: Block,
    ) {
        let failure = match primitive {
            Primitive::Le => IntCC::SignedGreaterThan,
            Primitive::Lt => IntCC::SignedGreaterThanOrEqual,
            _ => IntCC::NotEqual,
        };
        let is_other = self.ins().icmp(if holds { failure } else { failure.complement() }, n, m);
        self.branch_if(is_other, otherwise);
    }

    pub(super) fn arithmetic(
        &mut self,
        primitive: Primitive,
        n: Ssa,
        m: Ssa,
        otherwise: Block,
    ) -> Ssa {
        let (result, overflows) = match (primitive, self.known(n), self.known(m)) {
            (Primitive::NatSucc, ..) => {
                // Both a negative operand and an overflow leave this at or below zero.
                let result = self.add(n, ONE);
                (result, self.compare(IntCC::SignedLessThanOrEqual, result, 0))
            }
            (Primitive::NatPred, ..) => {
                (self.add(n, -ONE), self.compare(IntCC::SignedLessThanOrEqual, n, 0))
            }
            (Primitive::Succ, ..) => self.add_constant(n, ONE),
            (Primitive::Pred, ..) => self.add_constant(n, -ONE),
            (Primitive::Plus, _, Some(constant)) => self.add_constant(n, constant),
            (Primitive::Plus, Some(constant), _) => self.add_constant(m, constant),
            (Primitive::Plus, ..) => self.ins().sadd_overflow(n, m),
            (Primitive::Minus, _, Some(constant)) if constant != i64::MIN => {
                self.add_constant(n, -constant)
            }
            (Primitive::Minus, ..) => self.ins().ssub_overflow(n, m),
            (Primitive::Mult, Some(_), _) => self.multiply(m, n),
            (Primitive::Mult, ..) => self.multiply(n, m),
            _ => return self.divide(primitive, n, m, otherwise),
        };
        self.branch_if(overflows, otherwise);
        result
    }

    /// A sum with a constant wraps exactly if it moves the wrong way, which needs no flag.
    fn add_constant(&mut self, n: Ssa, constant: i64) -> (Ssa, Ssa) {
        let result = self.add(n, constant);
        let wrong_way =
            if constant >= 0 { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
        (result, self.ins().icmp(wrong_way, result, n))
    }

    fn multiply(&mut self, n: Ssa, m: Ssa) -> (Ssa, Ssa) {
        let halved = match self.known(m) {
            Some(constant) => self.word(constant / ONE),
            None => self.shift(m, 1),
        };
        self.ins().smul_overflow(n, halved)
    }

    /// For m > 0, ⌊n / m⌋ is n / m if n ≥ 0 and ¬(¬n / m) if not, both without sign.
    fn divide(&mut self, primitive: Primitive, n: Ssa, m: Ssa, otherwise: Block) -> Ssa {
        let divisor = self.known(m).filter(|&m| m > 0);
        if divisor.is_none() {
            let is_not_positive = self.compare(IntCC::SignedLessThanOrEqual, m, 0);
            self.branch_if(is_not_positive, otherwise);
        }
        let quotient = match divisor.filter(|m| m.count_ones() == 1) {
            Some(power) if primitive == Primitive::Mod => return self.mask(n, power - 1),
            Some(power) => self.shift(n, power.trailing_zeros()),
            None => {
                let sign = self.shift(n, 63);
                let magnitude = self.ins().bxor(n, sign);
                let quotient = match divisor {
                    Some(divisor) => self.divide_by_constant(magnitude, divisor as u64),
                    None => self.ins().udiv(magnitude, m),
                };
                self.ins().bxor(quotient, sign)
            }
        };
        if primitive == Primitive::Div {
            return self.ins().iadd(quotient, quotient);
        }
        let multiple = self.ins().imul(quotient, m);
        self.ins().isub(n, multiple)
    }

    /// With 2ˢ < d < 2ˢ⁺¹, the factor ⌈2⁶⁴⁺ˢ / d⌉ fits a word and is too large by less than 1. For
    /// n < 2⁶³ the quotient is then too large by less than 1/d, which rounding down removes.
    fn divide_by_constant(&mut self, n: Ssa, divisor: u64) -> Ssa {
        let shift = divisor.ilog2();
        let factor = self.word((1_u128 << (64 + shift)).div_ceil(divisor.into()) as i64);
        let high = self.ins().umulhi(n, factor);
        self.shift(high, shift)
    }

    /// To the right, keeping the sign.
    pub(super) fn shift(&mut self, value: Ssa, bits: u32) -> Ssa {
        let bits = self.word(bits.into());
        self.ins().sshr(value, bits)
    }
}
