//! GHC, with strict data and unboxed small numerals.

use super::translate::Language;

pub(super) struct Ghc;

pub(super) const BUILD: &str = "ghc -v0 -O2 -fno-full-laziness -with-rtsopts=-A8m Main.hs -o main";

const PRELUDE: &str = "{-# LANGUAGE Strict, BangPatterns, MagicHash, UnboxedTuples #-}
import GHC.Exts
import GHC.Num
data Term = Closure (Stack -> Integer) | Small Int | Large Integer
data Stack = Push Term Stack | Empty
enter (Closure code) stack = code stack
widen (Small n) = toInteger n
widen (Large n) = n
narrow (IS n) = Small (I# n)
narrow n = Large n
{-# INLINE times #-}
times (Small (I# a)) (Small (I# b)) | 0# <- mulIntMayOflo# a b = Small (I# (a *# b))
times a b = narrow (widen a * widen b)
";

/// The other operators: each has an inline case for small operands.
fn operators() -> String {
    let mut text = String::new();
    let mut define = |name: &str, small: String, large: String| {
        text += &format!("{{-# INLINE {name} #-}}\n{name} {small}\n{name} a b = {large}\n");
    };
    for (name, checked, sign) in [("plus", "addIntC#", "+"), ("minus", "subIntC#", "-")] {
        let small =
            format!("(Small (I# a)) (Small (I# b)) | (# r, 0# #) <- {checked} a b = Small (I# r)");
        define(name, small, format!("narrow (widen a {sign} widen b)"));
    }
    for (name, function) in [("quotient_down", "div"), ("remainder_down", "mod")] {
        let small = format!("(Small a) (Small b) = Small ({function} a b)");
        define(name, small, format!("narrow ({function} (widen a) (widen b))"));
    }
    for (name, sign) in [("at_most", "<="), ("below", "<"), ("same", "==")] {
        define(
            name,
            format!("(Small a) (Small b) = a {sign} b"),
            format!("widen a {sign} widen b"),
        );
    }
    text
}

impl Language for Ghc {
    const EMPTY: &str = "Empty";

    fn numeral(&self, digits: &str) -> String {
        let constructor = if digits.parse::<i64>().is_ok() { "Small" } else { "Large" };
        format!("({constructor} ({digits}))")
    }

    fn closure(&self, stack: &str, body: &str) -> String {
        format!("(Closure (\\ !{stack} -> {body}))")
    }

    fn bind(&self, name: &str, value: &str, body: &str) -> String {
        format!("(case {value} of {{ !{name} -> {body} }})")
    }

    fn push(&self, top: &str, below: &str) -> String {
        format!("(Push {top} {below})")
    }

    fn pop(&self, top: &str, below: &str, stack: &str, body: &str) -> String {
        format!("(case {stack} of {{ Push {top} {below} -> {body} }})")
    }

    fn enter(&self, closure: &str, stack: &str) -> String {
        format!("(enter {closure} $! {stack})")
    }

    fn branch(&self, condition: &str, yes: &str, no: &str) -> String {
        format!("(if {condition} then {yes} else {no})")
    }

    fn stop(&self, stack: &str) -> String {
        format!("(case {stack} of {{ Push top _ -> widen top }})")
    }

    fn function(&self, name: &str, parameters: &str, body: &str) -> String {
        format!("{name} {parameters} = {body}\n")
    }

    fn file(&self, functions: &str, main: &str) -> String {
        format!("{PRELUDE}{}{functions}main = print {main}\n", operators())
    }
}
