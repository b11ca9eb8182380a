import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calp_gui.formats.spreadsheet import original_text, table_text, write_table


@pytest.mark.parametrize("name", ["=A1", "+x", "-x", "@x", " =A1", "\tx"])
def test_a_name_like_a_formula_stays_text(name):
    assert table_text([[name]]) == f"'{name}\r\n"


@pytest.mark.parametrize(
    "name", ["007", "1.10", "2e3", "1-2", "3/4", "12:30", "5%", "(1)", "Mar1", "true", "123456789012"]
)
def test_a_name_that_would_turn_into_a_number_or_date_stays_text(name):
    assert table_text([[name]]) == f"'{name}\r\n"


@pytest.mark.parametrize("name", ["0", "42", "10.0.0.1", "e1", "1a", "Marburg 1", "'t Zand", "1; 2"])
def test_a_name_that_a_spreadsheet_shows_as_typed_is_left_alone(name):
    assert table_text([[name]]) == f"{name}\r\n"


def test_numbers_stay_numbers_even_when_negative():
    assert table_text([[-2.0, 2.5e9, 1 / 3, 7, None]], "\t") == "-2\t2500000000\t0.3333333333333333\t7\t\r\n"


@given(st.lists(st.text("'=+-@ \t\r\n\",aé07."), min_size=1), st.sampled_from(",\t"))
def test_any_text_reads_back_exactly(names, delimiter):
    (row,) = csv.reader(io.StringIO(table_text([names], delimiter), newline=""), delimiter=delimiter)
    assert [original_text(cell) for cell in row] == names


def test_a_file_announces_its_encoding(tmp_path):
    write_table(tmp_path / "t.csv", [["Köln", 1]])
    assert (tmp_path / "t.csv").read_bytes() == "\ufeffKöln,1\r\n".encode()
