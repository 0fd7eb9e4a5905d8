"""Which column says who clicked, and what a load says about a user who dominates."""

import json

import polars as pl
import pytest
from support.samples import dry_run

import graphsim
from graphsim.errors import InputError


def user_column(content, **options):
    return dry_run(content, **options).files[0].columns.get("user")


def ubi_clicks(count, **fields):
    event = {"action_name": "click", "query_id": "1", "user_query": "tv"}
    event |= {"event_attributes": {"object": {"object_id": "a"}}}
    return (json.dumps(event | fields) + "\n") * count


def dominant(content, **options):
    return [note for note in dry_run(content, **options).notes if note.startswith("The user")]


@pytest.mark.parametrize("name", ["user", "User ID", "AnonID", "user_pseudo_id", "session_id"])
def test_the_usual_names_are_found(name):
    assert user_column(f"{name},query,sku\n7,tv,a\n8,tv,b\n") == name


def test_the_flag_names_another_column_or_none():
    log = "who,user,query,sku\n7,x,tv,a\n8,x,tv,b\n"
    assert user_column(log, user="who") == user_column(log, user="1") == "who"
    assert user_column(log, user="none", weight="none") is None
    with pytest.raises(InputError, match="no column 'whom'"):
        dry_run(log, user="whom")
    with pytest.raises(InputError, match="`user` names a column that is read as something else"):
        dry_run(log, user="query")


def test_aol_without_a_header_has_its_users_first():
    assert (
        user_column("142\ttv\t2006-03-01 07:17:12\t1\thttp://a.com\n", preset="aol") == "column 1"
    )


def test_an_advertisers_account_is_no_searcher():
    assert user_column("Customer ID,Search term,Ad group,Clicks\n123-456,tv,screens,9\n") is None


def test_a_column_that_is_no_text_is_passed_over():
    rows = {"user": [b"\xff\xfe"], "query": ["tv"], "sku": ["a"]}
    pl.DataFrame(rows).write_parquet("log.parquet")
    assert graphsim.connect().load_clicks("log.parquet", dry_run=True).edges == 1


def test_a_guest_is_known_by_the_session():
    log = "user_id,session_id,query,sku\n" + "guest,s1,tv,a\n" * 60 + "ann,s2,tv,a\n" * 40
    assert user_column(log) == "user_id or else session_id"
    assert dominant(log)[0].startswith("The user 's1' made 60 clicks, 60% of this load")


def test_rows_without_an_id_are_nobodys():
    assert not dominant("user,query,sku\n" + ",tv,a\nanonymous,tv,a\n" * 100)


def test_ordinary_users_are_not_named():
    assert not dominant("user,query,sku\n" + "".join(f"u{n % 9},tv,a\n" for n in range(300)))


def test_ubi_has_its_own_fields():
    assert "'c1' made 60" in dominant(ubi_clicks(60, client_id="c1"), name="ubi.jsonl")[0]
    own = ubi_clicks(60, client_id="c1", shopper={"id": 5})
    assert "'5' made 60" in dominant(own, name="ubi.jsonl", user="shopper.id")[0]
    assert not dominant(own, name="ubi.jsonl", user="none")
    with pytest.raises(InputError, match=r"has \['buyer'\]. Check `user`"):
        dry_run(own, name="ubi.jsonl", user="buyer")
