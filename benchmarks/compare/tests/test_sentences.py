# mypy: ignore-errors
from compare.embed_sentences import short_sentences


def test_only_short_plain_sentences_are_kept_once():
    entry = (
        "Curd \\Curd\\, n. [Scot.]\n   The thickened part\n   of sour milk; to curdle. --Boyle.\n   [1913 Webster]\n\n"
    )
    assert short_sentences(entry * 2 + "See {Cheese} and its many other kinds.") == ["the thickened part of sour milk"]
