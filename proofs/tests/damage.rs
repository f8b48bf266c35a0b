//! Good files with a few words changed: each is still right, or gets an error with a place.

use lamc_proofs::Development;
use proptest::prelude::*;
use proptest::sample::Index;

const FILES: [&str; 4] = [
    include_str!("../library/arithmetic.pa2"),
    include_str!("../library/order.pa2"),
    include_str!("../library/division.pa2"),
    include_str!("../library/minimum.pa2"),
];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(400))]

    #[test]
    fn a_damaged_file_is_refused_at_a_place_or_translates(file in 0..FILES.len(), changes in prop::collection::vec(any::<(Index, Index)>(), 1..3)) {
        let mut words: Vec<_> = FILES[file].split_inclusive([' ', '(', ')']).collect();
        for (target, source) in changes {
            let target = target.index(words.len());
            words[target] = *source.get(&words);
        }
        let text = words.concat() + "Lemma last : 0 ≤ 1 := zero_le 1 ;;";
        match Development::from_text("damaged.pa2", &text) {
            Ok(development) => prop_assert!(development.translate("last").is_ok()),
            Err(errors) => prop_assert!(errors.iter().all(|error| error.place.is_some()), "{errors:?}"),
        }
    }
}
