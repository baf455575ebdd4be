"""Saves RoBERTa's token embeddings, a row a token. Runs in its own environment. The argument is OUT.npy."""

import sys
from pathlib import Path

import numpy as np

MODEL = "FacebookAI/roberta-base"
TENSOR = "roberta.embeddings.word_embeddings.weight"


def main(out: Path) -> None:
    from huggingface_hub import hf_hub_download
    from safetensors import safe_open

    with safe_open(hf_hub_download(MODEL, "model.safetensors"), framework="numpy") as weights:
        np.save(out, weights.get_tensor(TENSOR))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
