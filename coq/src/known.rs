//! All that lamc knows of Coq's libraries by name: some types, and the functions that the machine
//! or the prelude provides. No lemma is here.

use self::Passing::{Dropped, Name, Numeral};

/// The standard library. Its proofs are not searched for axioms, but for those under [`LOGICS`].
pub(crate) const STANDARD: &str = "Coq.";
pub(crate) const LOGIC: &str = "Coq.Logic.";
pub(crate) const LOGICS: [&str; 2] = [LOGIC, "Coq.Sets."];
/// Where the types that are mere connectives are.
pub(crate) const CONNECTIVES: [&str; 2] = ["Coq.Init.", "Coq.ssr."];

pub(crate) const BOOL: &str = "Coq.Init.Datatypes.bool";
pub(crate) const COMPARISON: &str = "Coq.Init.Datatypes.comparison";
pub(crate) const LIST: &str = "Coq.Init.Datatypes.list";
pub(crate) const PAIR: &str = "Coq.Init.Datatypes.prod";
pub(crate) const STRING: &str = "Coq.Strings.String.string";
pub(crate) const FRACTION: &str = "Coq.QArith.QArith_base.Q";
pub(crate) const AND: &str = "Coq.Init.Logic.and";
pub(crate) const SIG: &str = "Coq.Init.Specif.sig";
pub(crate) const EQ: &str = "Coq.Init.Logic.eq";
pub(crate) const UNIQUE: &str = "Coq.Init.Logic.unique";
pub(crate) const LE: &str = "Coq.Init.Peano.le";
pub(crate) const ACC: &str = "Coq.Init.Wf.Acc";
pub(crate) const IN: &str = "Coq.Lists.List.In";
/// How Coq writes a large `nat`: this, applied to its list of digits.
pub(crate) const OF_DIGITS: &str = "Coq.Init.Nat.of_num_uint";

/// What an argument may need that the user's file lacks.
pub(crate) struct Import {
    /// How the argument's text shows that.
    pub(crate) signs: &'static [&'static str],
    pub(crate) library: &'static str,
    /// A command to run after it is imported.
    pub(crate) then: &'static str,
}

pub(crate) const IMPORTS: [Import; 2] = [
    Import { signs: &["lia", "nia"], library: "Coq.micromega.Lia", then: "" },
    Import { signs: &["["], library: "Coq.Lists.List", then: "Import ListNotations." },
];

/// The roots that Rocq has for the standard library.
pub(crate) const ROCQ_ROOTS: [&str; 2] = ["Corelib.", "Stdlib."];
/// The modules that have moved since Coq 8.16, each with its old place.
const MOVED: [(&str, &str); 6] = [
    ("Corelib.BinNums.PosDef.", "Coq.PArith.BinPosDef."),
    ("Corelib.BinNums.NatDef.", "Coq.NArith.BinNatDef."),
    ("Corelib.BinNums.IntDef.", "Coq.ZArith.BinIntDef."),
    (ROCQ_ROOTS[0], STANDARD),
    (ROCQ_ROOTS[1], STANDARD),
    ("mathcomp.boot.", "mathcomp.ssreflect."),
];

/// The name that something has in Coq 8.16, which is the one that this file uses.
pub(crate) fn old_name(path: &str) -> String {
    let moved =
        MOVED.iter().find_map(|(new, old)| Some(format!("{old}{}", path.strip_prefix(new)?)));
    moved.unwrap_or_else(|| path.to_owned())
}

/// The names that a folder of the standard library has in all versions.
pub(crate) fn all_names(prefix: &str) -> impl Iterator<Item = String> {
    [STANDARD, ROCQ_ROOTS[0], ROCQ_ROOTS[1]]
        .into_iter()
        .map(move |root| prefix.replacen(STANDARD, root, 1))
}

/// A type whose values a run holds as numerals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Numbers {
    Nat,
    N,
    Positive,
    Z,
}

impl Numbers {
    pub(crate) fn named(inductive: &str) -> Option<Self> {
        Some(match inductive {
            "Coq.Init.Datatypes.nat" => Self::Nat,
            "Coq.Numbers.BinNums.N" => Self::N,
            "Coq.Numbers.BinNums.positive" => Self::Positive,
            "Coq.Numbers.BinNums.Z" => Self::Z,
            _ => return None,
        })
    }

    pub(crate) fn least(self) -> Option<u8> {
        match self {
            Self::Nat | Self::N => Some(0),
            Self::Positive => Some(1),
            Self::Z => None,
        }
    }
}

/// How a definition takes one argument.
#[derive(Clone, Copy)]
pub(crate) enum Passing {
    /// Not at all: it has no use for it.
    Dropped,
    /// As a bare numeral.
    Numeral,
    /// Evaluated if it is data.
    Value,
    /// Unevaluated.
    Name,
}

/// A built-in or a definition of the prelude, and how it takes its arguments.
pub(crate) type Primitive = (&'static str, &'static [Passing]);

const ONE: &[Passing] = &[Numeral];
const TWO: &[Passing] = &[Numeral, Numeral];

/// The modules of the primitives, by the prefixes that stand for them below.
const MODULES: [(&str, &str); 11] = [
    ("Data", "Coq.Init.Datatypes."),
    ("Peano", "Coq.Init.Peano."),
    ("Nat", "Coq.Init.Nat."),
    ("Binary", "Coq.Numbers.BinNums."),
    ("Pos", "Coq.PArith.BinPosDef.Pos."),
    ("N", "Coq.NArith.BinNatDef.N."),
    ("Z", "Coq.ZArith.BinIntDef.Z."),
    ("ssrnat", "mathcomp.ssreflect.ssrnat."),
    ("div", "mathcomp.ssreflect.div."),
    ("prime", "mathcomp.ssreflect.prime."),
    ("Trec", "mathcomp.ssreflect.ssrnat.NatTrec."),
];

/// Each primitive, and the names that it serves. A constructor's name follows that of its type.
const PRIMITIVES: &[(Primitive, &str)] = &[
    (("true", &[]), "Data.bool.true"),
    (("false", &[]), "Data.bool.false"),
    (("not", &[Name]), "Data.negb"),
    (("both", &[Name, Name]), "Data.andb"),
    (("either", &[Name, Name]), "Data.orb"),
    (("id", &[Dropped]), "Peano.le.le_n"),
    (("id", &[Dropped, Dropped, Name]), "Peano.le.le_S"),
    (("num", ONE), "Binary.N.Npos Binary.Z.Zpos Pos.to_nat N.of_nat N.to_nat Z.of_nat Z.of_N"),
    (("at_least_0", ONE), "Z.to_nat Z.to_N"),
    (("at_least_1", ONE), "Pos.of_nat Z.to_pos"),
    (("absolute", ONE), "Z.abs Z.abs_nat Z.abs_N"),
    (("negate", ONE), "Binary.Z.Zneg Z.opp"),
    (("sign", ONE), "Z.sgn"),
    (("int_succ", ONE), "Data.nat.S Pos.succ Pos.of_succ_nat N.succ N.succ_pos Z.succ"),
    (("int_pred", ONE), "Pos.pred_N Z.pred"),
    (("nat_pred", ONE), "Nat.pred N.pred"),
    (("positive_pred", ONE), "Pos.pred"),
    (
        ("twice", ONE),
        "Binary.positive.xO N.double Z.double ssrnat.double ssrnat.double_rec Trec.double",
    ),
    (("twice_succ", ONE), "Binary.positive.xI N.succ_double Z.succ_double"),
    (("twice_pred", ONE), "Pos.pred_double Z.pred_double"),
    (("half", ONE), "Nat.div2 N.div2 Z.div2 ssrnat.half"),
    (("half_up", ONE), "ssrnat.uphalf"),
    (("int_plus", TWO), "Nat.add Nat.tail_add Pos.add N.add Z.add Trec.add"),
    (("int_minus", TWO), "Z.sub Z.pos_sub"),
    (("nat_sub", TWO), "Nat.sub N.sub"),
    (("positive_sub", TWO), "Pos.sub"),
    (("int_mult", TWO), "Nat.mul Nat.tail_mul Pos.mul N.mul Z.mul Trec.mul"),
    (("times_plus", &[Numeral; 3]), "Trec.add_mul"),
    (("divide", TWO), "Nat.div N.div Z.div div.divn"),
    (("modulo", TWO), "Nat.modulo N.modulo Z.modulo div.modn"),
    (("divide_modulo", TWO), "N.div_eucl Z.div_eucl div.edivn"),
    (("quotient", TWO), "Z.quot"),
    (("remainder", TWO), "Z.rem"),
    (("quotient_remainder", TWO), "Z.quotrem"),
    (("nat_divmod", &[Numeral; 4]), "Nat.divmod"),
    (("modn_rec", TWO), "div.modn_rec"),
    (("edivn_rec", &[Numeral; 3]), "div.edivn_rec"),
    (("power", TWO), "Nat.pow Pos.pow N.pow Z.pow Z.pow_pos ssrnat.expn ssrnat.expn_rec Trec.exp"),
    (("power_times", &[Numeral; 3]), "Trec.mul_exp"),
    (("square_root", ONE), "Nat.sqrt Pos.sqrt N.sqrt Z.sqrt"),
    (("log2", ONE), "Nat.log2 N.log2 Z.log2"),
    (("gcd", TWO), "Nat.gcd Pos.gcd N.gcd Z.gcd div.gcdn div.gcdn_rec"),
    (("maximum", TWO), "Nat.max Pos.max N.max Z.max"),
    (("minimum", TWO), "Nat.min Pos.min N.min Z.min"),
    (("least_factor", ONE), "prime.pdiv"),
    (("is_prime", ONE), "prime.prime"),
    (("is_even", ONE), "Nat.even N.even Z.even"),
    (("is_odd", ONE), "Nat.odd N.odd Z.odd ssrnat.odd Trec.odd"),
    (("is_divisor", TWO), "div.dvdn"),
    (("int_eq", TWO), "Nat.eqb Pos.eqb N.eqb Z.eqb ssrnat.eqn"),
    (("int_le", TWO), "Nat.leb Pos.leb N.leb Z.leb ssrnat.leq"),
    (("int_lt", TWO), "Nat.ltb Pos.ltb N.ltb Z.ltb"),
    (("is_at_least", TWO), "Z.geb"),
    (("is_greater", TWO), "Z.gtb"),
    (("compare", TWO), "Nat.compare Pos.compare N.compare Z.compare"),
];

/// The primitive for a constant or a constructor, by its whole path.
pub(crate) fn primitive(path: &str) -> Option<Primitive> {
    let short = |(module, prefix): &(&str, &str)| {
        path.strip_prefix(prefix).map(|name| format!("{module}.{name}"))
    };
    MODULES.iter().filter_map(short).find_map(|name| {
        let serves = |(_, names): &&(Primitive, &str)| names.split(' ').any(|one| one == name);
        PRIMITIVES.iter().find(serves).map(|row| row.0)
    })
}
