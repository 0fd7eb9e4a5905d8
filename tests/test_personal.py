"""Which texts are personal, for Polars and for Neo4j."""

import polars as pl
import pytest
from support.personal import ORDINARY, PERSONAL

from graphsim.text.personal import JAVA_PATTERN, is_personal
from graphsim.text.words import query_key

ONLY_THE_CHECK_DIGIT_TELLS = ["4111 1111 1111 1112", "0306406152"]


def found_in(texts):
    texts = pl.Series(texts, dtype=pl.String)
    return texts.filter(is_personal(texts)).to_list()


@pytest.mark.parametrize("form", [str, query_key, str.upper, lambda t: t.replace(" ", " \t")])
def test_personal_details_are_found_in_any_case_and_spacing(form):
    personal = [form(text) for text in PERSONAL]
    others = [form(text) for text in ORDINARY + ONLY_THE_CHECK_DIGIT_TELLS]
    assert found_in([*others, None, "", *personal]) == personal


def test_the_answer_has_an_entry_for_each_text():
    assert is_personal(pl.Series([None, "a@b.org"])).to_list() == [False, True]
    assert is_personal(pl.Series([], dtype=pl.String)).dtype == pl.Boolean


def test_neo4j_finds_the_same_but_for_check_digits(cypher):
    longest = ["1 " * 3_700, "@" + "a" * 7_400, "call" + " me" * 2_400 + " 1"]
    keys = [query_key(text) for text in PERSONAL + ONLY_THE_CHECK_DIGIT_TELLS + ORDINARY + longest]
    statement = "UNWIND $keys AS k WITH k WHERE toLower(normalize(k, NFKC)) =~ $pattern RETURN k"
    found = [key for (key,) in cypher(statement, keys=keys, pattern=JAVA_PATTERN)]
    assert found == keys[: len(PERSONAL + ONLY_THE_CHECK_DIGIT_TELLS)]


def test_real_queries_raise_no_alarm(data):
    assert found_in(pl.read_csv(data / "bestbuy/clicks.csv", infer_schema=False)["query"]) == []
    sports = pl.read_csv(data / "zzquerylog/clicks.tsv", separator="\t", quote_char=None)
    assert found_in(sports["query"]) == []
