"""Align the bundled sample, and show a few sentences.

The sample is a few hundred model-written English-French pairs. Real corpora are larger, and
align better.
"""

from pathlib import Path

from align_plugin import Aligner, ParallelText

pairs = list(ParallelText(Path(__file__).with_name("sample.en-fr.txt")))
aligner = Aligner().fit(pairs)
print(f"Trained on {len(pairs)} sentence pairs.")
for source, target in pairs[1:100:24]:
    alignment = aligner.align(source, target)
    print(f"\n{' '.join(source)}\n{' '.join(target)}\n{alignment}")
    print("  ".join(f"{source[i]}={target[j]}" for i, j in alignment))
