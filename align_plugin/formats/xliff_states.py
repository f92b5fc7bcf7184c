"""Whether a translation in XLIFF is finished, by the standard's states and by those of tools."""

_UNFINISHED_IN_MEMOQ = {
    "NotStarted", "Editing", "PartiallyEdited", "Rejected", "AssembledFromFragments",
    "MachineTranslated",
}  # fmt: skip
_UNFINISHED_IN_TRADOS = {"Draft", "RejectedTranslation", "RejectedSignOff"}


def local_names(attributes: dict[str, str]) -> dict[str, str]:
    """Drop the namespaces of attributes."""
    return {name.rpartition("}")[2]: value for name, value in attributes.items()}


def _is_fuzzy_match(attributes: dict[str, str]) -> bool:
    percent = attributes.get("percent", "")
    return percent.isdecimal() and 0 < int(percent) < 100


def is_unfinished(attributes: dict[str, str]) -> bool:
    """Judge a unit, a segment or a target by its attributes, given without namespaces."""
    state, status = attributes.get("state", ""), attributes.get("status")
    if state in ("new", "initial", "rejected") or state.startswith("needs-"):
        return True
    qualifier = attributes.get("state-qualifier", "")
    if qualifier.startswith("rejected-") or (qualifier == "fuzzy-match" and not state):
        return True
    if status in _UNFINISHED_IN_MEMOQ or (
        status == "PreTranslated" and _is_fuzzy_match(attributes)
    ):
        return True
    return attributes.get("confirmed") in ("0", "false")  # Phrase


def is_unfinished_in_trados(attributes: dict[str, str]) -> bool:
    """Judge an ``sdl:seg`` element, which holds the state of one sentence."""
    if "conf" in attributes:
        return attributes["conf"] in _UNFINISHED_IN_TRADOS
    return attributes.get("origin") == "source" or _is_fuzzy_match(attributes)
