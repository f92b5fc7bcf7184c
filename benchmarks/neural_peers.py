"""The AER and time of SimAlign and awesome-align, with multilingual BERT and no fine-tuning.

    pip install simalign awesome-align
    python benchmarks/neural_peers.py DATA SET...

Each aligns the whole of a set, and so does align-plugin with MiniLM. Its AER is not printed, since
its built-in weights may have seen the gold: classifier.py gives the fair figure.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from measure import ALIGN_PLUGIN, machine, print_header, print_row, run, unpack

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


def compare(folder: Path, scratch: Path) -> None:
    """Print the rows of one set. SimAlign gives the links of two rules in one run."""
    gold, text = read_gold(folder / "gold.txt"), unpack(folder, scratch)
    links, argmax, itermax = (scratch / name for name in ("links", "argmax", "itermax"))
    ours = run([*ALIGN_PLUGIN, "align", text, "--encoder", "minilm"])
    print_row([folder.name, "align-plugin, MiniLM", "", ours.wall, round(ours.memory)])
    command = [sys.executable, "-m", "awesome_align.run_align", "--num_workers=0", "--batch_size=2"]
    files = f"--data_file={text}", f"--output_file={links}"
    awesome = run([*command, f"--model_name_or_path={scratch / 'bert'}", *files])
    simalign = run([sys.executable, "-c", _SIMALIGN, BERT, text, argmax, itermax])
    for aligner, path, cost in [
        ("awesome-align", links, awesome),
        ("SimAlign, argmax", argmax, simalign),
        ("SimAlign, itermax", itermax, simalign),
    ]:
        aer = 100 * evaluate(gold, read_links(path)).aer
        print_row([folder.name, aligner, aer, cost.wall, round(cost.memory)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="+")
    arguments = parser.parse_args()
    print(machine())
    print_header("Set", "Aligner", "AER", "Wall s", "Peak MiB")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        save_for_awesome_align(scratch / "bert")
        (scratch / "warm.txt").write_text("a b ||| c d\n" * 2000)
        run([*ALIGN_PLUGIN, "align", scratch / "warm.txt", "--encoder", "minilm"])
        for each in arguments.sets:
            compare(arguments.data / each, scratch)


if __name__ == "__main__":
    main()
