import spacy
from helpers import cli, invoke
from spacy.tokens import Doc, DocBin, Span

from align_plugin.adapters.transfer import Sentence, project

SOURCE, TARGET = ["the", "York", "university", "press"], ["presse", "université", "de", "York"]
LINKS = [(1, 3), (2, 1), (3, 0)]
SPANS = [(1, 2, "CITY"), (1, 3, "SCHOOL"), (1, 3, "ORG"), (2, 4, "PRESS")]
WANTED = {(3, 4, "CITY"), (1, 4, "SCHOOL"), (1, 4, "ORG"), (0, 2, "PRESS")}


def placed(spans, links, **options):
    [result] = project([Sentence(SOURCE, groups={"sc": spans})], [TARGET], links=[links], **options)
    return {span[:3] for span in result.sentence.groups["sc"]}, len(result.dropped)


def test_groups_nest_and_overlap_on_request():
    assert placed(SPANS, LINKS, nested=True) == (WANTED, 0)
    assert placed(SPANS, LINKS)[1] > 0


def test_an_outer_span_that_shrinks_is_reported():
    source = Sentence(SOURCE, groups={"sc": SPANS[:2]})
    [result] = project([source], [TARGET], links=[LINKS])
    assert [span[:3] for span in result.sentence.groups["sc"]] == [(1, 2, "SCHOOL"), (3, 4, "CITY")]
    assert (result.shrunk, result.dropped) == (((1, 3, "SCHOOL", 1.0),), ())
    assert project([source], [TARGET], links=[LINKS], nested=True)[0].shrunk == ()


def test_the_summary_counts_the_spans_that_shrink(tmp_path):
    doc = Doc(spacy.blank("xx").vocab, SOURCE)
    doc.spans["sc"] = [Span(doc, *span) for span in SPANS[:2]]
    paths = [tmp_path / name for name in ("en.spacy", "fr.txt", "fr.spacy", "links")]
    DocBin(docs=[doc]).to_disk(paths[0])
    paths[1].write_text(" ".join(TARGET), "utf-8")
    paths[3].write_text("1-3 2-1 3-0")
    done = cli("project", *paths[:2], "-o", paths[2], "--links", paths[3])
    assert "2 spans (0 dropped), 1 shrunk to avoid overlap (--nested" in done.stderr


def test_spans_that_are_apart_stay_apart():
    found, dropped = placed([(1, 2, "A"), (2, 3, "B")], [(1, 1), (2, 1)], nested=True)
    assert (len(found), dropped) == (1, 1)


def test_the_command(tmp_path):
    vocab = spacy.blank("xx").vocab
    doc = Doc(vocab, SOURCE)
    doc.spans["sc"] = [Span(doc, *span) for span in SPANS]
    DocBin(docs=[doc]).to_disk(tmp_path / "en.spacy")
    (tmp_path / "fr.txt").write_text(" ".join(TARGET), "utf-8")
    (tmp_path / "links").write_text("1-3 2-1 3-0")
    paths = [tmp_path / name for name in ("en.spacy", "fr.txt", "fr.spacy", "links")]
    invoke("project", *paths[:2], "-o", paths[2], "--links", paths[3], "--nested")
    [result] = DocBin().from_disk(paths[2]).get_docs(vocab)
    assert {(span.start, span.end, span.label_) for span in result.spans["sc"]} == WANTED
