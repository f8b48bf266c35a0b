//! What files that import the library rely on.

use lamc_proofs::Development;

/// The lemmas of `arithmetic` and `minimum`. A new name in either would hide a user's own.
const STATEMENTS: [(&str, &str); 24] = [
    ("sym", "∀x. ∀y. x = y → y = x"),
    ("trans", "∀x. ∀y. ∀z. x = y → y = z → x = z"),
    ("cong", "∀f/1. ∀x. ∀y. x = y → f(x) = f(y)"),
    ("by_contradiction", "∀A. ¬¬A → A"),
    ("excluded_middle", "∀A. A ∨ ¬A"),
    ("succ_injective", "∀x. ∀y. s(x) = s(y) → x = y"),
    ("succ_not_zero", "∀x. s(x) ≠ 0"),
    ("nat_zero", "nat(0)"),
    ("nat_succ", "∀x. nat(x) → nat(s(x))"),
    ("nat_to_nat'", "∀x. nat(x) → nat'(x)"),
    ("nat'_to_nat", "∀x. nat'(x) → nat(x)"),
    ("induction", "∀P. P(0) → (∀y. nat(y) → P(y) → P(s(y))) → ∀x. nat(x) → P(x)"),
    ("plus_zero", "∀ᴺx. x + 0 = x"),
    ("plus_succ", "∀y. ∀ᴺx. x + s(y) = s(x + y)"),
    ("plus_comm", "∀ᴺx. ∀ᴺy. x + y = y + x"),
    ("zero_le", "∀ᴺx. 0 ≤ x"),
    ("le_refl", "∀ᴺx. x ≤ x"),
    ("le_succ", "∀ᴺx. x ≤ s(x)"),
    ("not_lt_zero", "∀x. ¬(x < 0)"),
    ("le_trans", "∀ᴺx. ∀ᴺy. ∀ᴺz. x ≤ y → y ≤ z → x ≤ z"),
    ("le_antisym", "∀ᴺx. ∀ᴺy. x ≤ y → y ≤ x → x = y"),
    ("le_or_lt", "∀ᴺx. ∀ᴺy. x ≤ y ∨ y < x"),
    ("lt_not_le", "∀ᴺx. ∀ᴺy. x < y → ¬(y ≤ x)"),
    ("minimum", "∀f/1. Fun(f) → ∃ᴺx. ∀ᴺy. f(x) ≤ f(y)"),
];

#[test]
fn the_first_parts_keep_their_lemmas_and_gain_none() {
    let development = Development::from_text("t.pa2", "Import minimum ;;").unwrap();
    for (name, statement) in STATEMENTS {
        assert_eq!(development.listing(name).unwrap().statement, statement);
    }
    let texts = [
        include_str!("../library/logic.pa2"),
        include_str!("../library/arithmetic.pa2"),
        include_str!("../library/minimum.pa2"),
    ];
    let lines = texts.iter().flat_map(|text| text.lines());
    let names = lines.filter_map(|line| line.strip_prefix("Lemma ")?.split(' ').next());
    let exported: Vec<_> = names.filter(|name| development.listing(name).is_ok()).collect();
    assert_eq!(exported, STATEMENTS.map(|(name, _)| name));
}
