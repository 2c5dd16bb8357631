import subprocess
import sys

import pytest

from edge.formats.table import read_rows
from edge.formats.text import decode
from edge.formats.toml_file import parse_toml, read_toml
from methods.messages import InputError
from tests.edge.formats.samples import xlsx
from tests.support import ROOT

WORDS = {
    "cp1251": [
        "Проба №5",
        "Дизель",
        "Вода",
        "ДТ-Л-К5",
        "бензин АИ-95",
        "Время, мин;Сигнал, мВ",
        "п-ксилол",
        "№ 7",
        "Ёмкость",
        "20 °C",
    ],
    "gbk": ["柴油", "汽油", "样品 5", "时间（分钟）", "对二甲苯", "标准溶液A", "0号柴油", "萘标样"],
    "cp1252": ["10 µl", "Müller", "20 °C", "référence", "Größe", "kg/m³"],
}


@pytest.mark.parametrize(("encoding", "words"), [(encoding, words) for encoding in WORDS for words in WORDS[encoding]])
def test_a_code_page_is_told_from_one_name(encoding, words):
    assert decode(f'sample = "{words}"\r\n'.encode(encoding)) == f'sample = "{words}"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_with_or_without_a_mark(encoding):
    assert decode("name = Проба 柴油\ra\r\r\nb\r\n".encode(encoding)) == "name = Проба 柴油\na\nb\n"


def test_text_that_reads_two_ways_is_refused_unless_the_encoding_is_given():
    data = "a\r\nsample = ДТ\r\n".encode("cp1251")  # in GBK these two bytes are a common character
    with pytest.raises(InputError, match=r"line 2: .* cannot be told"):
        decode(data)
    assert decode(data, "cp1251") == "a\nsample = ДТ\n"


@pytest.mark.parametrize(
    ("encoding", "said"), [("utf-8", "line 2: this is not utf-8"), ("zip", "not a known encoding")]
)
def test_a_wrong_encoding_is_refused(encoding, said):
    with pytest.raises(InputError, match=said):
        decode("a\nПроба".encode("cp1251"), encoding)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_toml_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "batch.toml"
    path.write_bytes('[[injection]]\r\nsample = "Проба №5"\r\nmass_g = 1.5'.encode(encoding))
    assert read_toml(path) == {"injection": [{"sample": "Проба №5", "mass_g": 1.5}]}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("mass_g = 1,5", "line 2: “mass_g = 1,5” .* with a point"),
        ("sample = «A»", "line 2: .* straight quotes"),
        ("sample = diesel", "line 2: .* straight quotes"),
        ("mass_g ＝ 1", "line 2: .* Latin keyboard"),
        ('file = "C:\\data\\a.csv"', "line 2: .* backslash"),
        ("a = 2", "line 2: .* each key and table once"),
        ('sample = "open', "line 2: .* check the quotes"),
        ("b = " + "9" * 5000, "not valid TOML"),
        ("b = " + "[" * 20 + "]" * 20, "nested more than 16"),
        ("b = " + "[" * 5000, "nested more than 16"),
        ("b." * 5000 + "b = 1", "line 2: .* nested more than 16"),
        ("#" * 1_000_000, "limit of 1 MB"),
    ],
    ids=range(12),
)
def test_bad_toml_gets_the_line_and_a_remedy(line, said):
    with pytest.raises(InputError, match=f"^batch.toml.*{said}"):
        parse_toml(f"a = 1\n{line}\n".encode(), "batch.toml")


def test_reading_toml_imports_no_numpy():
    code = "import sys, edge.formats.toml_file; print({'numpy', 'scipy', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


@pytest.mark.parametrize(
    "data",
    [
        "Queue\n\nПроба;Масса, г\nДизель, летний; 1,5 \n;\nB;2\n".encode("cp1251"),
        'Queue\r\n\r\nПроба,"Масса, г"\r\n"Дизель, летний" , "1,5"\r\n,\r\nB,2'.encode("utf-8-sig"),
        "Queue\n\nПроба\tМасса, г\nДизель, летний\t1,5\n\nB\t2\n".encode("utf-16"),
        xlsx([], [("Queue",), (), ("Проба", "Масса, г"), ("Дизель, летний", "1,5"), (), ("B", 2.0)]),
    ],
    ids=["semicolons", "commas", "tabs", "xlsx"],
)
def test_rows_of_a_table_keep_their_line_numbers(data):
    expected = [(1, ["Queue"]), (3, ["Проба", "Масса, г"]), (4, ["Дизель, летний", "1,5"]), (6, ["B", "2"])]
    assert read_rows(data, "queue") == expected


def test_excels_separator_hint_and_cells_of_several_lines():
    assert read_rows(b'sep=;\na,b,c;"x\ny"\nz\n', "queue") == [(2, ["a,b,c", "x\ny"]), (4, ["z"])]


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b'a,b\n"open,1\nc,2\n', "queue, line 2: a quoted cell"),
        (b"a,b\n" * 10_001, "more than 10000 rows"),
        (b"\n\n", "empty"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx or CSV"),
    ],
    ids=range(4),
)
def test_a_bad_table_is_refused(data, said):
    with pytest.raises(InputError, match=said):
        read_rows(data, "queue")
