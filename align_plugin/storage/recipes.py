"""Reads a model's recipe: the one that it records, or the one that its format stands for."""

import dataclasses
from typing import Any

from align_plugin.kernels.layout import MAX_RADIUS, MAX_VIEWS
from align_plugin.methods import METHODS
from align_plugin.model.config import STAGE_NAMES
from align_plugin.model.recipe import Recipe, Sampling, Schedule, View
from align_plugin.model.vocabulary import JUMP_WORDS
from align_plugin.settings import Settings

_SINCE_FORMAT3: dict[str, Any] = {"fewest_tokens": 0, "longest_bundled": 0}
"""The fields that earlier formats lack, each with the value that turns it off."""

# Format 1 recorded no recipe. Never change these values.
_FORMAT1: dict[str, Any] = {
    **_SINCE_FORMAT3,
    "views": [["prefix", 5, 2], ["prefix", 3, 1]], "word_alpha": 8.0, "alpha": 8.0,
    "coarsest_alpha": 3.0, "smoothing_grows_from": 0, "fully_smoothed": 500, "block_words": 1535,
    "dense_views": 0, "max_vocabulary": 1_000_000_000, "phrase_boost": 0.0,
    "sampled_table": 1_000_000_000,
    "cognates": True, "unrelated": 0.4, "shortest_word": 3, "shortest_fuzzy": 4,
    "cognate_count": 1.0, "first_pass_cognates": 20.0, "first_pass_dictionary": True,
    "context": False, "fertility_words": 0, "fertility_pseudo_counts": 10.0, "many_links": 0.5,
    "arrival_pseudo_counts": 50.0, "arrival_power": 0.5, "rescaled_solver": False,
    "schedules": [[0, [
        ["model1", 4e6, 64], ["model1", 8e6, 32], ["hmm", 20e6, 2], ["hmm", 20e6, 2], ["hmm", 1, 1],
    ]]],
    "null": 0.1, "null_unigram_share": 0.1, "tagged_null_by_length": False,
    "radius": 7, "jump_words": 100, "jump_pseudo_counts": 20.0, "uniform_share": 0.2,
    "similarity_scale": 4.5, "similarity_offset": 0.5,
    "tag_pseudo_counts": 20.0, "tag_power": 0.5, "label_pseudo_counts": 20.0,
    "stages": "model1:2,hmm:3", "decode": "soft-union", "slack": 0.0, "precision": 1e-4,
    "loss_weight": 0.0, "opening": "agreement",
}  # fmt: skip
_FORMAT1_CLASSIC: dict[str, Any] = {
    "views": [], "coarsest_alpha": 1e-7, "fully_smoothed": 0, "cognates": False,
    "null": "length", "null_unigram_share": 1e-7,
    "radius": 5, "jump_words": 0, "uniform_share": 0.0, "stages": "model1:5,hmm:5",
    "schedules": [],
}  # fmt: skip
_FORMAT1_METHODS: dict[str, dict[str, Any]] = {
    "bijective": {"precision": 0.005, "opening": "independent"},
    "symmetric": {"slack": 0.001, "precision": 0.001, "opening": "independent"},
    "agreement+bijective": {"precision": 0.005},
    "hard-matching": {"decode": "viterbi-union", "loss_weight": 1e6},
    "soft-matching": {"decode": "viterbi-union", "loss_weight": 2.0},
    "segmentation": {"decode": "viterbi-union", "loss_weight": 2.0},
}

_RANGES: dict[str, tuple[float, float]] = {
    "word_alpha": (1e-9, 1e6), "fertility_words": (0, 100_000), "many_links": (1e-3, 10),
    "fertility_pseudo_counts": (1e-3, 1e6), "arrival_pseudo_counts": (1e-3, 1e6),
    "arrival_power": (0, 2), "dense_views": (0, 2), "max_vocabulary": (1, 1e9),
    "phrase_boost": (0, 1e4), "sampled_table": (100, 1e9),
    "alpha": (1e-9, 1e6), "coarsest_alpha": (1e-9, 1e6), "block_words": (1, 4000),
    "unrelated": (0, 0.99), "null_unigram_share": (1e-9, 1), "radius": (1, MAX_RADIUS),
    "jump_words": (0, JUMP_WORDS), "uniform_share": (0, 1), "tag_pseudo_counts": (1e-3, 1e6),
    "similarity_scale": (0, 10), "similarity_offset": (0, 2), "tag_power": (0, 4),
    "label_pseudo_counts": (1e-3, 1e6), "longest_bundled": (0, 256),
}  # fmt: skip
"""Other numbers lie between 0 and a billion."""


def _is_sound(name: str, value: Any) -> bool:
    model = _FORMAT1[name]
    if name == "views":
        sizes = [size for view in value for size in view[1:]]
        return (
            len(value) < MAX_VIEWS
            and all(view.end in ("prefix", "suffix") for view in value)
            and all(type(size) is int and size > 0 for size in sizes)
        )
    if name == "schedules":
        passes = [each for schedule in value for each in schedule.passes]
        return all(schedule.passes and schedule.cells >= 0 for schedule in value) and all(
            each.stage in STAGE_NAMES
            and each.cells > 0
            and each.least_word_count >= 0
            and min(each.widest, each.thorough_widest) >= 1
            for each in passes
        )
    if name == "opening":
        return value in METHODS and METHODS[value].is_plain
    if name == "null":
        return value is not None  # ``Settings`` checks it
    if type(value) is not type(model):
        return False
    least, most = _RANGES.get(name, (0, 1e9))
    return isinstance(value, str) or bool(least <= value <= most)


def read_recipe(header: dict[str, Any], settings: Settings) -> Recipe:
    """Return the recipe of a model file's header. Raises if a kernel could not rely on it."""
    if header["version"] == 1:
        classic = _FORMAT1_CLASSIC if settings.classic else {}
        fields = _FORMAT1 | classic | _FORMAT1_METHODS.get(settings.training, {})
    elif header["version"] == 2:
        fields = _SINCE_FORMAT3 | header["recipe"]
    else:
        fields = header["recipe"]
    fields = fields | {
        "views": tuple(View(*view) for view in fields["views"]),
        "schedules": tuple(
            Schedule(cells, tuple(Sampling(*each) for each in passes))
            for cells, passes in fields["schedules"]
        ),
    }
    for field in dataclasses.fields(Recipe):
        if not _is_sound(field.name, fields[field.name]):
            raise ValueError(f"bad {field.name} in the recipe")
    recipe = Recipe(**fields)
    Settings(stages=recipe.stages, decode=recipe.decode, null_probability=recipe.null)
    return recipe
