"""Errors name Python's keywords and values."""

import io
import re

import pytest

import deg_ann
from deg_ann import DurableGraph, FileError, Graph
from deg_ann._errors import in_python


@pytest.mark.parametrize(
    ("contents", "fields", "message"),
    [
        (b"[[1, 2]]", {"format": "json", "word_dimension": 2}, ": word_dimension does not apply"),
        (b'{"a": [1, 2], "b": [3, 4]}', {}, "; set vector_field"),
        (b"1,2\n3,4\n", {"id_column": 0, "id_field": "a"}, "only one of id_field and id_column"),
        (b"1,2\n3,4\n5,Storage::compact\n", {}, "'Storage::compact'"),
    ],
)
def test_a_reader_names_keywords_and_quotes_the_file_as_it_is(contents, fields, message):
    with pytest.raises(FileError, match=message):
        deg_ann.read_vectors(io.BytesIO(contents), **fields)


def test_choices_are_strings():
    with pytest.raises(ValueError, match=r"^storage='compact' keeps only codes.* use_codes=False$"):
        Graph(4, storage="compact", use_codes=False)
    assert in_python(b"set ReadOptions::format to i8bin or u8bin") == "set format to 'i8bin' or 'u8bin'"


def test_types_have_the_names_of_numpy(tmp_path, cpp_tests):
    with pytest.raises(ValueError, match="the dtype is float16;"):
        Graph(4, "hamming", "float16")
    with pytest.raises(FileError, match="dimension 3 in float32"):
        deg_ann.import_hnswlib(cpp_tests / "importers/peers/hnswlib-ip.bin", 3)
    DurableGraph(tmp_path, 4).close()
    with pytest.raises(FileError, match=r"the dtype differs: it holds float32 vectors .* not float16 vectors"):
        DurableGraph(tmp_path, 4, dtype="float16")


def test_the_bindings_show_no_cpp(tmp_path):
    with pytest.raises(TypeError, match=r"^the dimension is None"):
        DurableGraph(tmp_path, None)
    with pytest.raises(TypeError, match=r"^threads is None"):
        DurableGraph.reopen(tmp_path, threads=None)
    with pytest.raises(ValueError, match=r"^count is -1; it must be from 0 to 2\*\*"):
        deg_ann.DistanceCounter().count = -1


def test_no_message_of_the_library_keeps_a_cpp_name(cpp_tests):
    texts = []
    for header in (cpp_tests.parent / "include/deg").rglob("*.hpp"):
        if "mpi" not in header.relative_to(cpp_tests.parent).as_posix():
            code = re.sub(r"static_assert\(.*?\);\n|//[^\n]*|'\\?\"'", "", header.read_text("utf-8"), flags=re.DOTALL)
            texts += [text for text in re.findall(r'"((?:[^"\\\n]|\\.)*)"', code) if re.search(r"\w::", text)]
    assert texts
    # A name may be joined to the end of a text.
    assert [text for text in texts if "::" in in_python(f"{text}name".encode())] == []
