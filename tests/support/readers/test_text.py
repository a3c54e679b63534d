import gzip

import pytest
from hypothesis import given, strategies as st

from semiopp_base import InputError, limits
from semiopp_readers.text import read_text

LINES = st.lists(st.text(st.characters(codec="utf-8", exclude_characters="\0\r\n\ufeff")))
MARKED = ["utf-8", "utf-8-sig", "utf-16", "utf-32"]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("text") / "file.txt"


@given(LINES, st.sampled_from(MARKED), st.sampled_from(["\n", "\r\n", "\r"]), st.integers(4, 40))
def test_any_unicode_and_line_ends_in_any_blocks(file, lines, encoding, end, block):
    file.write_bytes(end.join(["head", *lines]).encode(encoding))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("semiopp_readers.files.BLOCK", block)
        assert read_text(file, encoding) == "\n".join(["head", *lines])


@given(st.binary(max_size=60))
def test_any_bytes_give_text_or_a_message(file, content):
    file.write_bytes(content)
    try:
        assert "\r" not in read_text(file)
    except InputError as error:
        assert "file.txt" in str(error)


@pytest.mark.parametrize("encoding", [*MARKED, "utf-16-le", "utf-16-be"])
def test_unicode_needs_no_name(file, encoding):
    file.write_bytes("id\nZoë".encode(encoding))
    assert read_text(file) == "id\nZoë"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Zoë,Müller", "cp1252"),
        ("Иван Петров,Москва улица Ленина", "cp1251"),
        ("王小明,北京市海淀区中关村", "gb18030"),
    ],
)
def test_a_code_page_is_detected_and_announced(file, caplog, text, encoding):
    file.write_bytes(f"user,place\n{text}\n".encode(encoding))
    assert text in read_text(file)
    assert f"read as {encoding}" in caplog.text


def test_a_named_encoding_is_used_without_a_word(file, caplog):
    file.write_bytes("id\n김철수".encode("cp949"))
    assert read_text(file, "cp949") == "id\n김철수"
    with pytest.raises(InputError, match="line 2: this is not utf-8 text"):
        read_text(file, "utf-8")
    assert not caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\né".encode()[:-1], "line 2: the file is cut short"),
        ("id\nZoë".encode("utf-16")[:-1], "damaged"),
        (b"abcdef\nabc\0\0", "line 2: a zero byte"),
        (gzip.compress(b"abc" * 99, mtime=0)[:-9], "cut short or damaged"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
    ],
)
def test_damage_is_located(file, content, message):
    file.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(file)


@pytest.mark.parametrize("name", ["klingon", "zlib", "a\0"])
def test_unknown_encoding(file, name):
    file.write_text("a")
    with pytest.raises(InputError, match="unknown encoding"):
        read_text(file, name)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_size_is_limited_also_after_unpacking(file, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_TEXT_BYTES", 1000)
    file.write_bytes(pack(b"a" * 1001))
    with pytest.raises(InputError, match="the limit is 1,000"):
        read_text(file)
