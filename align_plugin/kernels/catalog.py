"""The names of all kernels, which callers need without importing numba or reading source."""

KERNELS = {
    "bundle_hmm": ("infer",),
    "classifier": ("classify", "describe"),
    "counts": ("collect", "sum_entries", "merge"),
    "emissions": ("emit",),
    "groups": ("weigh", "sum_forward", "sum_paths", "best_path"),
    "hmm": ("infer",),
    "legacy_classifier": ("classify",),
    "link_text": ("read_pharaoh", "read_a3"),
    "links": ("combine", "select", "write_pharaoh"),
    "priors": ("weigh_tags", "weigh_cells"),
    "regularisation": ("bijective", "symmetric", "linear"),
    "runs": ("add_emissions", "score", "allow_parts"),
    "search": ("search",),
    "strings": ("number", "rehash", "copy", "narrow", "spell"),
    "symmetrize": ("symmetrize",),
    "table": ("measure_rows", "fill_rows", "sum_by_type"),
    "tokens": ("split_lines", "number_tokens"),
}
"""Each module's functions that are marked ``@kernel``."""

EVERYDAY = (
    "emissions.emit", "bundle_hmm.infer", "hmm.infer",
    "counts.collect", "tokens.number_tokens", "table.fill_rows",
    "tokens.split_lines", "counts.merge", "links.select", "links.combine",
    "links.write_pharaoh", "table.measure_rows", "counts.sum_entries", "table.sum_by_type",
    "strings.number", "strings.narrow", "strings.spell", "strings.copy", "strings.rehash",
)  # fmt: skip
"""What a default run needs, slowest first. These are compiled together, to use every core."""


def kernels_of(module: str) -> list[str]:
    """Return the full names of a module's kernels, such as ``hmm.infer``."""
    return [f"{module}.{function}" for function in KERNELS[module]]


def every_kernel() -> list[str]:
    """Return the full names of all kernels."""
    return [name for module in KERNELS for name in kernels_of(module)]


def module_of(kernel: str) -> str:
    """Return the module of a full name."""
    return kernel.partition(".")[0]
