"""Searches the docstrings of Python's standard library by meaning, filtered and grouped by module.

    pip install onnxruntime 'tokenizers<1' huggingface_hub
    python search_by_meaning.py FOLDER "make a temporary directory" --kind class

The first run downloads the model all-MiniLM-L6-v2, and fills the folder. Each module is one document, and each of its
functions and classes one chunk.
"""

import argparse
import importlib
import inspect

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from tokenizers import Tokenizer

import deg_ann

MODEL, DIMENSION = "Xenova/all-MiniLM-L6-v2", 384
MODULES = ("calendar", "csv", "difflib", "gzip", "heapq", "json", "shutil", "statistics", "tempfile", "textwrap")


class Model:
    def __init__(self) -> None:
        self.tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
        self.tokenizer.no_padding()
        self.session = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))

    def embed(self, text: str) -> NDArray[np.float32]:
        """The mean over the text's tokens, as sentence-transformers pools this model."""
        ids = np.array([self.tokenizer.encode(text).ids], np.int64)
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        return np.asarray(self.session.run(None, inputs)[0][0].mean(axis=0))


def index_module(store: deg_ann.DocumentStore, model: Model, name: str) -> None:
    module = importlib.import_module(name)
    ids, texts, metadata = [], [], []
    for member in module.__all__:
        thing = getattr(module, member)
        if callable(thing) and thing.__doc__:
            ids.append(f"{name}.{member}")
            texts.append(" ".join(inspect.cleandoc(thing.__doc__).split("\n\n")[0].split()))
            metadata.append({"kind": "class" if inspect.isclass(thing) else "function"})
    # Run again for a module that has changed, this replaces all its chunks in one step.
    store.upsert(ids, [model.embed(text) for text in texts], texts, metadata, document=name)


def main() -> None:
    parser = argparse.ArgumentParser(description="Searches the standard library's docstrings by meaning.")
    parser.add_argument("folder")
    parser.add_argument("question")
    parser.add_argument("--kind", choices=["class", "function"])
    arguments = parser.parse_args()

    model = Model()
    with deg_ann.DocumentStore(arguments.folder, DIMENSION) as store:
        for name in MODULES:
            if not store.get(document=name):
                index_module(store, model, name)
        where = {"kind": arguments.kind} if arguments.kind else None
        for chunks in store.search_groups(model.embed(arguments.question), 3, per_group=2, where=where):
            print(chunks[0].document)
            for chunk in chunks:
                print(f"  {chunk.distance:.2f}  {chunk.id}: {chunk.text:.80}")


if __name__ == "__main__":
    main()
