//! Primitives on small numerals, which are held doubled. Each fails exactly where
//! [`Primitive::on_words`] has no small answer.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use lamc_compiler::builtin::Primitive;
use lamc_compiler::bytecode::Label;

use super::lower::Lowering;

/// The numeral 1.
const ONE: i64 = 2;

/// The comparison under which a test does not hold.
pub(super) fn failure(test: Primitive) -> IntCC {
    match test {
        Primitive::Le => IntCC::SignedGreaterThan,
        Primitive::Lt => IntCC::SignedGreaterThanOrEqual,
        _ => IntCC::NotEqual,
    }
}

impl Lowering<'_> {
    pub(super) fn arithmetic(
        &mut self,
        primitive: Primitive,
        n: Value,
        m: Value,
        otherwise: Label,
    ) -> Value {
        let (result, overflows) = match (primitive, self.known(n), self.known(m)) {
            (Primitive::NatSucc, ..) => {
                // Both a negative operand and an overflow leave this at or below zero.
                let result = self.offset(n, ONE);
                (result, self.compare(IntCC::SignedLessThanOrEqual, result, 0))
            }
            (Primitive::NatPred, ..) => {
                (self.offset(n, -ONE), self.compare(IntCC::SignedLessThanOrEqual, n, 0))
            }
            (Primitive::Succ, ..) => self.add_constant(n, ONE),
            (Primitive::Pred, ..) => self.add_constant(n, -ONE),
            (Primitive::Plus, _, Some(constant)) => self.add_constant(n, constant),
            (Primitive::Plus, Some(constant), _) => self.add_constant(m, constant),
            (Primitive::Plus, ..) => self.builder.ins().sadd_overflow(n, m),
            (Primitive::Minus, _, Some(constant)) if constant != i64::MIN => {
                self.add_constant(n, -constant)
            }
            (Primitive::Minus, ..) => self.builder.ins().ssub_overflow(n, m),
            (Primitive::Mult, Some(_), _) => self.multiply(m, n),
            (Primitive::Mult, ..) => self.multiply(n, m),
            _ => return self.divide(primitive, n, m, otherwise),
        };
        self.fail_if(overflows, otherwise);
        result
    }

    /// A sum with a constant wraps exactly if it moves the wrong way, which needs no flag.
    fn add_constant(&mut self, n: Value, constant: i64) -> (Value, Value) {
        let result = self.offset(n, constant);
        let wrong_way =
            if constant >= 0 { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
        (result, self.builder.ins().icmp(wrong_way, result, n))
    }

    fn multiply(&mut self, n: Value, m: Value) -> (Value, Value) {
        let one = self.word(1);
        let halved = self.builder.ins().sshr(m, one);
        self.builder.ins().smul_overflow(n, halved)
    }

    /// For m > 0, ⌊n / m⌋ is n / m if n ≥ 0 and ¬(¬n / m) if not, both without sign.
    fn divide(&mut self, primitive: Primitive, n: Value, m: Value, otherwise: Label) -> Value {
        let divisor = self.known(m).filter(|&m| m > 0);
        if divisor.is_none() {
            let is_not_positive = self.compare(IntCC::SignedLessThanOrEqual, m, 0);
            self.fail_if(is_not_positive, otherwise);
        }
        let quotient = match divisor.filter(|m| m.count_ones() == 1) {
            Some(power) if primitive == Primitive::Mod => return self.mask(n, power - 1),
            Some(power) => {
                let shift = self.word(power.trailing_zeros().into());
                self.builder.ins().sshr(n, shift)
            }
            None => {
                let last_bit = self.word(63);
                let sign = self.builder.ins().sshr(n, last_bit);
                let magnitude = self.builder.ins().bxor(n, sign);
                let quotient = self.builder.ins().udiv(magnitude, m);
                self.builder.ins().bxor(quotient, sign)
            }
        };
        if primitive == Primitive::Div {
            return self.builder.ins().iadd(quotient, quotient);
        }
        let multiple = self.builder.ins().imul(quotient, m);
        self.builder.ins().isub(n, multiple)
    }
}
