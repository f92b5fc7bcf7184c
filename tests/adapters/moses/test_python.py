"""What the commands do, from Python."""

import pytest

from align_plugin import Alignment, InputError, SettingsError, __version__
from align_plugin.adapters.moses import write_lexical_tables
from align_plugin.evaluation import Gold, evaluate, signature
from align_plugin.files import convert_links


def test_converting(tmp_path):
    (tmp_path / "in").write_text("1-2 2?1\n")
    convert_links(tmp_path / "in", tmp_path / "out", "pharaoh", one_based=True)
    assert (tmp_path / "out").read_text() == "0-1 1?0\n"
    with pytest.raises(SettingsError, match="ParallelText"):
        convert_links(tmp_path / "in", tmp_path / "out", "a3")


def test_lexical_tables(tmp_path):
    pairs = [(["a"], ["x", "y"])]
    write_lexical_tables(tmp_path / "lex", pairs, [Alignment([(0, 0)])])
    assert (tmp_path / "lex.f2e").read_text() == "y NULL 1.0000000\nx a 1.0000000\n"
    for links, problem in [([], "lacks"), ([Alignment([(1, 0)])], "pair 1: link 1-0 lies outside")]:
        with pytest.raises(InputError, match=problem):
            write_lexical_tables(tmp_path / "lex", pairs, links)


def test_the_signature():
    score = evaluate([Gold([(0, 0)])], [[(0, 0)]])
    assert signature(score, one_based=True) == f"pairs:1|base:1|version:{__version__}"
