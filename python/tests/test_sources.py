"""`lamc.extract`, on each kind of source."""

from pathlib import Path

import pytest

import lamc

MINIMUM = "examples/proofs/minimum.pa2"
COQ = """
Require Import List ZArith. Import ListNotations.
Theorem mixed : forall l : list nat, exists (r : list nat) n, r = rev l /\\ n = length l.
Proof. eauto. Qed.
Theorem signed : forall z : Z, exists a b, a = (z * z)%Z /\\ b = (- a)%Z.
Proof. eauto. Qed.
"""


def test_a_proof_file_gives_a_certified_witness(engine: str) -> None:
    result = lamc.extract(MINIMUM, "example", engine=engine)
    assert (result.outcome, result.witness, result.certified) == ("stopped", 1023, True)
    assert (result.guesses[-3:], result.backtracks, result.counts) == ([255, 511, 1023], 10, None)


def test_arguments_are_numerals_or_their_spellings() -> None:
    root = Path("examples/proofs/root.pa2")
    assert [lamc.extract(root, "root", n).witness for n in (50, "10^4")] == [7, 100]
    with pytest.raises(ValueError, match="invalid argument ten"):
        lamc.extract(root, "root", "ten")


def test_several_witnesses_are_a_tuple_at_any_size(tmp_path: Path) -> None:
    proof, n = tmp_path / "two.pa2", 10**5000
    proof.write_text(
        "Theorem two : ∀ᴺn. ∃ᴺa. ∃ᴺb. b = s(a) := λn. compute m := s(n) in ⟨n, ⟨m, refl⟩⟩ ;;",
        encoding="utf-8",
    )
    result = lamc.extract(proof, "two", n)
    assert [result.witness] == result.guesses == [(n, n + 1)]


def test_each_method_of_a_script() -> None:
    def root(**keywords: object) -> lamc.Result:
        return lamc.extract("examples/root.lc", "root", 1000, **keywords)

    decided = root(method="decidable", decide="is_root 1000", refute="not_root 1000")
    assert (decided.witness, decided.certified) == (31, True)
    naive = root(method="naive", guesses=False)
    assert (naive.witness, naive.certified, naive.guesses, naive.backtracks) == (0, False, [], None)
    kamikaze = root(method="kamikaze", refute="not_root 1000", guesses=False, max_steps=10**5)
    assert (kamikaze.witness, kamikaze.certified, 31 in kamikaze.guesses) == (None, False, True)
    for method in ("decidable", "friedman", "lucky"):
        with pytest.raises(ValueError, match="method"):
            root(method=method)


def test_a_trusted_lemma_gives_a_warning() -> None:
    with pytest.warns(UserWarning, match="minimum_by_hand") as caught:
        assert lamc.extract(MINIMUM, "by_hand").witness == 1023
    assert caught[0].filename == __file__


def test_a_wrong_proof_has_its_place(tmp_path: Path) -> None:
    proof = tmp_path / "wrong.pa2"
    proof.write_text("\nTheorem t : ∃ᴺm. m = 1 := nonsense ;;", encoding="utf-8")
    with pytest.raises(lamc.Error, match="nonsense") as caught:
        lamc.extract(proof, "t")
    assert (caught.value.file, caught.value.line, caught.value.column) == (str(proof), 2, 27)
    with pytest.raises(FileNotFoundError):
        lamc.extract(tmp_path / "absent.pa2", "t")


def test_a_false_witness_is_refused(tmp_path: Path) -> None:
    proof = tmp_path / "lie.pa2"
    proof.write_text("Lemma t : ∃ᴺm. m = 1 realized by ⟨5, λx. x⟩ ;;", encoding="utf-8")
    with pytest.raises(lamc.Error, match="the run gave 5, of which the statement is false"):
        lamc.extract(proof, "t")


def test_a_limit_may_come_before_the_run(tmp_path: Path) -> None:
    proof = tmp_path / "slow.pa2"
    proof.write_text(
        "Theorem t : ∀ᴺn. (∀ᴺx. x ≤ n → x ≤ n) → ∃ᴺm. m = n := λn _. ⟨n, refl⟩ ;;", encoding="utf-8"
    )
    result = lamc.extract(proof, "t", 10**8, timeout=0)
    assert (result.outcome, result.witness) == ("time-limit", None)
    assert result.reason == "while evaluating the premises"


def test_a_coq_theorem_has_named_witnesses(tmp_path: Path) -> None:
    root = lamc.extract("examples/coq/Root.v", "root", 1000)
    assert (root.witness, root.witnesses, root.certified) == (31, {"r": 31}, True)
    theory = tmp_path / "Theory.v"
    theory.write_text(COQ)
    mixed = lamc.extract(theory, "mixed", "[1; 2; 3]")
    assert (mixed.witness, mixed.witnesses) == ("[3; 2; 1] 3", {"r": "[3; 2; 1]", "n": 3})
    signed = lamc.extract(theory, "signed", -3)
    assert (signed.witness, signed.witnesses) == ((9, -9), {"a": 9, "b": -9})
    assert "guess at b" in signed.svg()


def test_an_installed_library_of_coq_needs_no_file() -> None:
    assert lamc.extract("Coq.Arith.Euclid", "eucl_dev", 7, 100).witness == (14, 2)
    with pytest.raises(FileNotFoundError):
        lamc.extract("Absent.v", "t")


def test_an_error_of_coq_has_its_place(tmp_path: Path) -> None:
    theory = tmp_path / "Wrong.v"
    theory.write_text("Definition a := 1.\nDefinition é := nonsense.\n", encoding="utf-8")
    with pytest.raises(lamc.Error, match="nonsense") as caught:
        lamc.extract(theory, "a")
    assert (caught.value.file, caught.value.line, caught.value.column) == (str(theory), 2, 17)
