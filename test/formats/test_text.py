import bz2
import gzip
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rendezvous_planner.errors import InputError
from rendezvous_planner.formats.text import read_text

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]


@given(
    lines=st.lists(st.text("abc 09,;é°東", max_size=8), max_size=5),
    encoding=st.sampled_from(ENCODINGS),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_is_the_same_however_it_was_saved(tmp_path_factory, lines, encoding, end):
    text = "\n".join(["time,latitude,longitude,altitude,speed,course", *lines])
    path = tmp_path_factory.getbasetemp() / "saved"
    path.write_bytes(text.replace("\n", end).encode(encoding))
    assert read_text(path, max_bytes=10_000) == text


def test_a_line_end_or_a_character_may_straddle_two_blocks(tmp_path):
    text = "a" * (2**20 - 1) + "\r\n" + "b" * (2**20 - 2) + "é"
    (tmp_path / "long").write_bytes(text.encode())
    assert read_text(tmp_path / "long", max_bytes=10**7) == text.replace("\r", "")


def test_a_code_page_is_western_unless_it_is_given(tmp_path):
    (tmp_path / "a").write_bytes("Länge in °".encode("cp1252"))
    (tmp_path / "b").write_bytes("широта".encode("cp1251"))
    assert read_text(tmp_path / "a", max_bytes=99) == "Länge in °"
    assert read_text(tmp_path / "b", max_bytes=99, encoding="cp1251") == "широта"
    with pytest.raises(InputError, match="not a known text encoding"):
        read_text(tmp_path / "b", max_bytes=99, encoding="base64")


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (bytes(range(256)), "binary"),
        (bytes(500), "binary"),
        (b"a" * 1001, "larger than the limit"),
        (gzip.compress(b"a" * 1001), "unpacks to more"),
        (bz2.compress(b"a" * 1001), "unpacks to more"),
        (gzip.compress(b"abcdef")[:-9], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_text_is_refused_with_the_cause(tmp_path, contents, cause):
    (tmp_path / "file").write_bytes(contents)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file", max_bytes=1000)


def test_a_compression_bomb_is_refused_long_before_the_size_limit(tmp_path):
    (tmp_path / "bomb").write_bytes(gzip.compress(b"a" * 10**6) * 100)
    with pytest.raises(InputError, match="limit of 20 MB"):
        read_text(tmp_path / "bomb", max_bytes=10**9)


def test_only_a_regular_file_is_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in (("pipe", "pipe"), ("missing", "no such file"), ("", "folder")):
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name, max_bytes=10)
