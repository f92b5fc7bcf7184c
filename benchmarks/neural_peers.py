"""The AER of SimAlign and awesome-align, with multilingual BERT and no fine-tuning.

    pip install simalign awesome-align
    python benchmarks/neural_peers.py DATA SET...

Both align each pair on its own, so they get only the pairs that have gold.
"""

import argparse
import shutil
import sys
import tempfile
from itertools import islice
from pathlib import Path

from measure import print_header, print_row, run

from align_plugin import ParallelText
from align_plugin.evaluation import evaluate, read_gold
from align_plugin.files import read_links

BERT = "google-bert/bert-base-multilingual-cased"

# It takes layer 8, so the later ones are spared.
_SIMALIGN = """
import sys, simalign
aligner = simalign.SentenceAligner(sys.argv[1], matching_methods="ai")
stack = aligner.embed_loader.emb_model.encoder
stack.layer = stack.layer[:9]
with open(sys.argv[3], "w") as argmax, open(sys.argv[4], "w") as itermax:
    for line in open(sys.argv[2], encoding="utf-8"):
        links = aligner.get_word_aligns(*(side.split() for side in line.split("|||")))
        print(*(f"{i}-{j}" for i, j in links["inter"]), file=argmax)
        print(*(f"{i}-{j}" for i, j in links["itermax"]), file=itermax)
"""


def save_for_awesome_align(folder: Path) -> None:
    """Write the encoder in the older files that awesome-align reads."""
    import torch
    from huggingface_hub import hf_hub_download
    from safetensors.torch import load_file

    folder.mkdir()
    for name in ("config.json", "vocab.txt", "tokenizer_config.json"):
        shutil.copy(hf_hub_download(BERT, name), folder / name)
    torch.save(load_file(hf_hub_download(BERT, "model.safetensors")), folder / "pytorch_model.bin")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="+")
    arguments = parser.parse_args()
    print_header("Set", "SimAlign, argmax", "SimAlign, itermax", "awesome-align")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        save_for_awesome_align(scratch / "bert")
        text, outputs = scratch / "text", [scratch / f"links{number}" for number in range(3)]
        for each in arguments.sets:
            gold = read_gold(arguments.data / each / "gold.txt")
            pairs = islice(ParallelText(arguments.data / each / "corpus.txt.gz"), len(gold))
            text.write_text(
                "".join(f"{' '.join(a)} ||| {' '.join(b)}\n" for a, b in pairs), "utf-8"
            )
            awesome = [
                sys.executable,
                "-m",
                "awesome_align.run_align",
                "--num_workers=0",
                "--batch_size=2",
            ]
            files = f"--data_file={text}", f"--output_file={outputs[2]}"
            run([*awesome, f"--model_name_or_path={scratch / 'bert'}", *files])
            run([sys.executable, "-c", _SIMALIGN, BERT, text, *outputs[:2]])
            print_row([each, *(100 * evaluate(gold, read_links(path)).aer for path in outputs)])


if __name__ == "__main__":
    main()
