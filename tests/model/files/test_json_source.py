"""JSON in any usual encoding reads the same, and a mistake is shown by line and column."""

import json
import unicodedata

import pytest

from cellchain.model import limits, load_instance, load_plan


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "in.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_instance(path, **options)

    return load


def text_of(instance):
    return json.dumps(instance.to_dict(), indent=1, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_in_any_form_is_read_without_remark(renamed, load, caplog, encoding):
    instance = renamed("Mill", "Fräse 旋盤")
    assert load(text_of(instance).encode(encoding)) == instance
    assert not caplog.messages


@pytest.mark.parametrize("name", ["Größe", "Pièce d\u2019été", "Peça nº 1", "Ø 5 µm, 3 m³", "Pää"])
def test_western_text_is_read_and_the_guess_is_stated(renamed, load, caplog, name):
    instance = renamed("Mill", name)
    assert load(text_of(instance).encode("cp1252")) == instance
    [remark] = caplog.messages
    assert "read as cp1252" in remark


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Фреза", "cp1251"), ("Łożysko", "cp1250"), ("铣床", "gbk"), ("フライス", "cp932")],
)
def test_other_code_pages_need_their_name(renamed, load, refused, name, encoding):
    instance = renamed("Mill", name)
    content = text_of(instance).encode(encoding)
    [problem] = refused(load, content)
    assert problem.startswith("in.json, line 14: ")
    assert "save the file as UTF-8, or give its encoding" in problem
    assert load(content, encoding=encoding) == instance
    assert load(text_of(instance), encoding=encoding) == instance


def test_mixed_or_cut_off_or_unknown_encodings_are_refused(load, refused):
    assert "line 2: is not UTF-8" in refused(load, '["ä",\n'.encode() + b'"\xe4"]')[0]
    assert "is not valid utf-16 text" in refused(load, "{}".encode("utf-16")[:-1])[0]
    for encoding in ("klingon", "base64"):
        assert "unknown encoding" in refused(load, "{}", encoding=encoding)[0]


def test_an_accent_stored_apart_still_names_the_same_thing(renamed, load):
    instance = renamed("van", "vélo")
    assert load(text_of(instance).replace("é", unicodedata.normalize("NFD", "é"), 2)) == instance


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "in.json: is empty"),
        ('{"a": 1,\n}', "not valid JSON: remove the comma after the last entry"),
        ('{\r  // no\r"a": 1}', "line 2, column 3: not valid JSON: comments are not allowed"),
        ('{"a": 1,5}', "column 9: not valid JSON: write numbers with a decimal point"),
        ('{"a": [1', "not valid JSON: the file ends too early"),
        ("{'a': 1}", "line 1, column 2: not valid JSON: expecting property name"),
        ("[1]", "in.json, line 1, column 1: must be an object, not [1]"),
        ("[" * 21 + "]" * 21, "is nested deeper than the limit of 20 levels"),
        ("[" * 100_000, "is nested deeper than the limit of 20 levels"),
    ],
    ids=lambda value: value[:12],
)
def test_text_that_is_no_document_gets_its_cause(load, refused, text, message):
    [problem] = refused(load, text)
    assert message in problem


@pytest.mark.parametrize("number", ["NaN", "-Infinity", "1e999", "9" * 5000], ids=lambda n: n[:9])
def test_numbers_that_no_float_holds_are_refused_in_place(instance, load, refused, number):
    [problem] = refused(load, text_of(instance).replace('"due": 14.0', f'"due": {number}'))
    assert "parts[0] ('Shaft').due: must be a finite number" in problem


def test_duplicate_keys_and_bad_values_come_together_each_at_its_line(instance, load, refused):
    text = text_of(instance).replace('"due": 20.0', '"due": 20, "due": 21')
    text = text.replace('"machine": "Mill"', '"machine": "Mil"').replace('"price": 80.0,', "")
    lines = text.splitlines()

    def place(fragment, lines_up=0):
        [number] = [n for n, line in enumerate(lines) if fragment in line]
        column = lines[number].index(fragment) + 1 - lines_up
        return f"in.json, line {number + 1 - lines_up}, column {column}"

    assert refused(load, text) == [
        place('"due": 21') + ": parts[1] ('Hub').due: duplicate key 'due'",
        place('"supplier": "South"', 1) + ": parts[1] ('Hub').offers[0].price: is missing",
        place('"machine": "Mil"')
        + ": parts[0] ('Shaft').route[1].machine: unknown machine 'Mil'; did you mean 'Mill'?",
    ]


def test_a_file_past_the_size_limit_is_refused(tmp_path, refused):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert refused(load_instance, tmp_path / "big.json") == [
        "big.json: is larger than the limit of 64 MiB"
    ]


def test_a_source_that_is_not_there_is_named(tmp_path, refused):
    assert refused(load_instance, tmp_path / "no.json")[0].startswith("no.json: cannot read")
    assert "cannot read" in refused(load_instance, tmp_path / ("x" * 300))[0]
    assert refused(load_instance, "") == ["'' is not the name of a file or folder"]


def test_the_wrong_source_gets_the_name_of_the_right_one(tmp_path, refused):
    (tmp_path / "plan.json").write_text('{"plan": {"priority": ["A"]}, "validation": {}}')
    for load, source, hint in (
        (load_plan, tmp_path / "plan", "plan.json'?"),
        (load_plan, tmp_path, "plan.json'?"),
        (load_plan, tmp_path / "plan.json", "is a result, where a plan is needed"),
        (load_instance, tmp_path, "convert example:plain-shop"),
        (load_instance, "car-parts", "did you mean 'example:car-parts'?"),
        (load_instance, "example:workshop-log", "cellchain fit"),
    ):
        [problem] = refused(load, source)
        assert hint in problem
