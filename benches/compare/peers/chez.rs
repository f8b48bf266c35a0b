//! Chez Scheme, at optimize-level 3.

use super::translate::Language;

pub(super) struct Chez;

/// It is a script, since at its prompt Chez would pass over an error and end with success.
pub(super) fn build(scheme: &str) -> String {
    let forms = r#"(optimize-level 3) (compile-program "main.ss")"#;
    format!("echo '{forms}' >build.ss && {scheme} --script build.ss")
}

const PRELUDE: &str = "(import (chezscheme))
(collect-trip-bytes (* 16 1024 1024))
(let ()
(alias plus +) (alias minus -) (alias times *) (alias at_most <=) (alias below <) (alias same =)
(define (quick? a b) (and (fixnum? a) (fixnum? b) (fx> b 0)))
(define (quotient_down a b) (if (quick? a b) (fxdiv a b) (quotient (- a (modulo a b)) b)))
(define (remainder_down a b) (if (quick? a b) (fxmod a b) (modulo a b)))
";

impl Language for Chez {
    const EMPTY: &str = "'()";

    fn numeral(&self, digits: &str) -> String {
        digits.into()
    }

    fn closure(&self, stack: &str, body: &str) -> String {
        format!("(lambda ({stack}) {body})")
    }

    fn bind(&self, name: &str, value: &str, body: &str) -> String {
        format!("(let ([{name} {value}]) {body})")
    }

    fn push(&self, top: &str, below: &str) -> String {
        format!("(cons {top} {below})")
    }

    fn pop(&self, top: &str, below: &str, stack: &str, body: &str) -> String {
        format!("(let ([{top} (car {stack})] [{below} (cdr {stack})]) {body})")
    }

    fn enter(&self, closure: &str, stack: &str) -> String {
        format!("({closure} {stack})")
    }

    fn branch(&self, condition: &str, yes: &str, no: &str) -> String {
        format!("(if {condition} {yes} {no})")
    }

    fn stop(&self, stack: &str) -> String {
        format!("(printf \"~a~n\" (car {stack}))")
    }

    fn function(&self, name: &str, parameters: &str, body: &str) -> String {
        format!("(define ({name} {parameters}) {body})\n")
    }

    fn file(&self, functions: &str, main: &str) -> String {
        format!("{PRELUDE}{functions}{main})\n")
    }
}
