//! What a theorem's realizer guesses: a numeral, or for several witnesses a string of numerals with
//! spaces between them.

use lamc_compiler::syntax::parse_numeral;
use lamc_vm::{BigInt, Datum};

/// The witnesses in a guess, if it has that form.
pub fn witnesses(guess: &Datum) -> Option<Vec<BigInt>> {
    match guess {
        Datum::Numeral(n) => Some(vec![n.clone()]),
        _ => guess.to_string().split(' ').map(parse_numeral).collect(),
    }
}
