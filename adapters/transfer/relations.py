"""What the Universal Dependencies guidelines ask of a relation in every language."""

from collections.abc import Sequence
from functools import lru_cache

UPOS = (
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN",
    "PUNCT", "SCONJ", "SYM", "VERB", "X",
)  # fmt: skip
RELATIONS = frozenset({
    "acl", "advcl", "advmod", "amod", "appos", "aux", "case", "cc", "ccomp", "clf", "compound",
    "conj", "cop", "csubj", "dep", "det", "discourse", "dislocated", "expl", "fixed", "flat",
    "goeswith", "iobj", "list", "mark", "nmod", "nsubj", "nummod", "obj", "obl", "orphan",
    "parataxis", "punct", "reparandum", "root", "vocative", "xcomp",
})  # fmt: skip
HEAD_FIRST = frozenset({"appos", "conj", "fixed", "flat"})
NOMINALS = frozenset({"NOUN", "PRON", "PROPN"})
ARGUMENTS = frozenset({"dislocated", "expl", "iobj", "nmod", "nsubj", "obj", "obl", "vocative"})
"""A nominal in such a relation is no predicate, so its own modifiers are nmod and not obl."""

_LINKERS = {"ADP", "ADV", "CCONJ", "PART", "SCONJ", "SYM", "X"}
_TAGS = {
    "advmod": {"ADJ", "ADV", "CCONJ", "DET", "PART", "SYM"},
    "aux": {"AUX"},
    "case": _LINKERS | {"INTJ", "NOUN", "VERB"},
    "cc": _LINKERS,
    "cop": {"AUX", "DET", "PRON", "SYM"},
    "det": {"DET", "PRON"},
    "expl": {"DET", "PART", "PRON"},
    "fixed": set(UPOS) - {"PROPN"},
    "mark": _LINKERS | {"VERB"},
    "nummod": {"NOUN", "NUM", "SYM"},
}

_JOINED = frozenset({"conj", "fixed", "punct", "reparandum"})
_MODIFIED = _JOINED | {"advmod", "cc", "obl"}
DEPENDENTS = {
    "aux": _JOINED | {"cc"},
    "case": _MODIFIED,
    "cc": _JOINED,
    "clf": _MODIFIED,
    "cop": _JOINED | {"cc"},
    "det": _MODIFIED | {"case", "clf", "compound", "det", "discourse", "flat", "parataxis"},
    "fixed": _JOINED - {"fixed"},
    "mark": _MODIFIED,
    "punct": frozenset({"punct"}),
}
"""The relations of function words, and the only dependents that such words may have."""


@lru_cache(maxsize=1024)
def universal(label: str) -> str:
    """Return a relation without its subtype. A label of another scheme stays whole."""
    relation = label.partition(":")[0]
    return relation if relation in RELATIONS else label


@lru_cache(maxsize=1024)
def role(label: str) -> str | None:
    """Return the role that a relation fills, if a head may have only one dependent in it."""
    if label.endswith("subj:outer"):
        return None
    return {"nsubj": "subject", "csubj": "subject", "obj": "object"}.get(universal(label))


@lru_cache(maxsize=1 << 14)
def fits(label: str, tag: str | None, head_tag: str | None, follows: bool) -> bool:
    """Whether a word that is not the root can have a relation. An unknown tag fits any."""
    relation = universal(label)
    if relation in ("root", "goeswith"):  # a word that was split by mistake is whole in translation
        return False
    if relation in HEAD_FIRST and not follows:
        return False
    if relation == "fixed" and head_tag == "PROPN":
        return False
    if tag not in UPOS:
        return True
    if relation == "punct" or tag == "PUNCT":
        return relation == "punct" and tag == "PUNCT"
    return tag in _TAGS.get(relation, UPOS)


def markers(heads: Sequence[int | None], labels: Sequence[str | None]) -> dict[int, int]:
    """Return for each word that has an adposition or a subordinator the first of them."""
    found: dict[int, int] = {}
    for word, (head, label) in enumerate(zip(heads, labels, strict=True)):
        if head is not None and head >= 0 and label and universal(label) in ("case", "mark"):
            found.setdefault(head, word)
    return found
