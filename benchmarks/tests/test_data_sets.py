from pathlib import Path

import numpy as np
import pytest

from degbench.data.bit_sets import picture_hashes, projected_bits
from degbench.data.catalog import data_flags, prepare
from degbench.data.embed_sentences import short_sentences
from degbench.data.local_sets import QUERY_COUNT, SHUFFLED_BLOCK, with_noisy_copies
from degbench.data.next_token import LAYERS, Gpt2, long_paragraphs
from degbench.data.vector_files import read_vectors
from degbench.environments import Environment
from degbench.errors import BenchError

ENTRY = "Curd \\Curd\\, n. [Scot.]\n   The thickened part\n   of sour milk; to curdle. --Boyle.\n   [1913 Webster]\n\n"


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(BenchError, match=r"photo-sift.*next-token"):
        data_flags("photos")


def test_only_short_plain_sentences_are_kept_once():
    assert short_sentences(ENTRY * 2 + "See {Cheese} and its many other kinds.") == ["the thickened part of sour milk"]


def test_only_long_paragraphs_are_kept_without_notes():
    assert long_paragraphs(ENTRY + "{Whey} [Obs.]\n  is " * 16) == [" ".join(["Whey is"] * 16)]


def test_a_hidden_state_depends_on_earlier_tokens_and_on_no_later_one():
    shapes = {"wte.weight": (50, 24), "wpe.weight": (8, 24), "ln_f.weight": 24, "ln_f.bias": 24}
    parts = {"ln_1": [24], "ln_2": [24], "attn.c_attn": [24, 72]}
    parts |= dict.fromkeys(("attn.c_proj", "mlp.c_fc", "mlp.c_proj"), (24, 24))
    for layer in range(LAYERS):
        for part, shape in parts.items():
            shapes |= {f"h.{layer}.{part}.weight": shape, f"h.{layer}.{part}.bias": shape[-1]}
    random = np.random.default_rng(1)
    model = Gpt2({name: random.normal(0, 0.3, shape) for name, shape in shapes.items()})
    one, other = model.hidden_states(np.array([[1, 2, 3, 4], [1, 2, 9, 4]]))
    assert [np.allclose(*pair) for pair in zip(one, other, strict=True)] == [True, True, False, False]


def test_the_first_block_of_bursts_holds_whole_groups_out_of_order():
    items = np.random.default_rng(1).integers(0, 256, (3000, 16))
    block = with_noisy_copies(items, 2 * SHUFFLED_BLOCK)[:SHUFFLED_BLOCK].astype(float)
    sources = ((items**2).sum(axis=1) - 2 * block @ items.T).argmin(axis=1)
    group_sizes = np.bincount(sources)[:-1]
    assert set(group_sizes) == set(range(2, 18))
    assert (block == items[sources]).all(axis=1).sum() == len(group_sizes) + 1
    assert 1.5 < (block - items[sources]).std() < 2.5
    assert (np.diff(sources) == 0).mean() < 0.01


def test_projected_bits_differ_in_proportion_to_the_angle_around_the_mean():
    base = np.array([[11, 10], [9, 10], [10, 11], [10, 9]], np.uint8)
    bits, query = projected_bits(base, base[:1], 4096)
    assert np.unpackbits(bits ^ query, axis=1).mean(axis=1) == pytest.approx([0, 1, 0.5, 0.5], abs=0.03)


def test_a_picture_keeps_its_hash_when_it_is_brightened():
    pictures = np.random.default_rng(1).integers(0, 100, (2, 28 * 28), np.uint8)
    hashes, of_brighter = picture_hashes(pictures, 2 * pictures + 20)
    assert hashes.shape == (2, 8)
    assert (hashes == of_brighter).all()
    assert np.unpackbits(hashes[0] ^ hashes[1]).sum() > 16


def test_each_token_becomes_one_unit_row_of_the_base_or_the_queries(monkeypatch: pytest.MonkeyPatch) -> None:
    angles = np.linspace(0, 3, QUERY_COUNT + 500)

    def save_embeddings(_environment: Environment, _module: str, out: Path) -> None:
        np.save(out, 5 * np.stack([np.cos(angles), np.sin(angles)], axis=1))

    monkeypatch.setattr(Environment, "run", save_embeddings)
    data = prepare("tokens")
    base, queries = read_vectors(data.base), read_vectors(data.query)
    assert (data.metric, len(base), len(queries)) == ("cosine", 500, QUERY_COUNT)
    rows = np.concatenate([queries, base])
    assert np.allclose(np.linalg.norm(rows, axis=1), 1)
    found = np.arctan2(rows[:, 1], rows[:, 0])
    assert np.allclose(np.sort(found), angles, atol=1e-5)
    assert not np.allclose(found, angles, atol=0.1)
