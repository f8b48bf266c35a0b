"""The picture of a result. The command's tests have more on what it shows."""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

import lamc


def texts(svg: str) -> list[str]:
    return [text.text.strip() for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_a_notebook_shows_the_commands_picture(tmp_path: Path) -> None:
    proof, plot = "examples/proofs/minimum.pa2", tmp_path / "search.svg"
    command = ["target/release/lamc", "extract", proof, "around", "--arg", "77", "--plot", plot]
    subprocess.run(command, check=True, timeout=600)
    assert lamc.extract(proof, "around", 77)._repr_svg_() == plot.read_text(encoding="utf-8")


def test_only_a_search_with_its_guesses_has_one(machine: lamc.Machine) -> None:
    for result in (machine.eval("stop 1"), machine.extract("upto 3", guesses=False)):
        assert result._repr_svg_() is None
        with pytest.raises(ValueError, match="guesses=True"):
            result.svg()


def test_ten_million_guesses_are_all_kept_and_make_a_small_picture(machine: lamc.Machine) -> None:
    result = machine.extract("upto", 9_999_999)
    assert (len(result.guesses), result.guesses[-1]) == (10_000_000, 9_999_999)
    assert len(result.svg()) < 50_000
    assert len(repr(result)) < 200
    assert any(text.startswith("10,000,000 guesses") for text in texts(result.svg()))


def test_text_from_the_user_stays_text(machine: lamc.Machine) -> None:
    svg = machine.extract(r"\s\use use s (\x x)", "<script>&\0").svg()
    assert "<script>&\ufffd" in texts(svg)
