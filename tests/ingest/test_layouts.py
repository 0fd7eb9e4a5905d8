"""What rows and columns mean: read rightly, or asked about, and what was assumed is said."""

import json

import polars as pl
import pytest
from support.samples import dry_run, read, said

from graphsim.errors import InputError, UsageError
from graphsim.ingest import spill
from graphsim.ingest.options import CitationOptions, ItemOptions


class TestCounts:
    @pytest.mark.parametrize(
        "header",
        [
            "Requêtes les plus fréquentes,Page,Clics",
            "Consultas,Página,Clics",
            "Запрос,Страница,Клики",
            "検索キーワード,ページ,クリック数",
            "query,url,Url Clicks",
            "query,url,sum(clicks)",
            "query,url,nClicks",
            "query,url,is_clicked",
            "query,url,freq",
            "query,url,result_clicked",
        ],
    )
    def test_known_in_other_words(self, header):
        assert read(f"{header}\na,x,1\nb,x,0\n") == [("a", "x", 1), ("b", "x", 0)]

    @pytest.mark.parametrize(
        "text",
        [
            "query,url,label\na,x,1\na,x,0\n",
            "query,locale,url,vezes\na,pt,x,30\na,br,x,2\n",
            "query,url,num\na,x,1\nb,x,2\nc,x,3\n",
            'query,url,Sessions\na,x,"1,200"\nb,x,2\n',
            "day,query,url,klikšķi\n2026-01-01,a,x,4\n2026-01-02,a,x,2\n",
            '{"query": "a", "url": "x", "hits": 4}\n',
        ],
    )
    def test_an_unknown_column_of_counts_stops_the_load(self, text):
        with pytest.raises(InputError, match="may hold the clicks.*weight='.*weight='none'"):
            read(text)
        assert dry_run(text, weight="none").total_weight == dry_run(text, weight="none").rows

    def test_also_without_a_header_and_for_items(self):
        with pytest.raises(InputError, match="`weight=3` reads them"):
            read("a x 4\nb x 2\n", source=1, target=2)
        with pytest.raises(InputError, match="'score' may hold the weights"):
            read("user,item,score\na,x,4.5\n", kind=ItemOptions)
        assert read("User-ID;ISBN;Book-Rating\na;x;7\n", kind=ItemOptions) == [("a", "x", 7)]

    def test_other_numbers_stop_nothing_and_are_listed(self):
        header = ",user_id,year,click_time,price,click_position,dwell_ms,stamp,qid"
        summary = dry_run(f"{header},query,url\n0,7,2026,12,5,2,40,1700000000,3,a,x\n")
        assert summary.total_weight == 1 and not said(summary)
        assert summary.files[0].unread == ["column 1", *header.split(",")[2:]]

    def test_in_a_log_of_single_clicks_it_is_only_pointed_out(self):
        summary = dry_run("at,query,url,segment\n10:02:41,a,x,3\n10:07:00,a,x,2\n")
        assert summary.total_weight == 2 and "'segment' may hold" in said(summary)
        assert "'new' may hold" in said(dry_run("query,url,new\na,x,true\nb,x,false\n"))

    def test_rows_that_were_only_shown(self):
        text = "query,url,click_time\na,x,10:02\na,y,\n"
        with pytest.raises(InputError, match="empty in some rows.*`where='click_time!='`"):
            read(text)
        assert read(text, where="click_time!=") == [("a", "x", 1)]
        with pytest.raises(InputError, match="the weight 'Y'"):
            read("query,url,was_clicked\na,x,Y\na,y,N\n")

    def test_source_alone_is_not_the_user(self):
        with pytest.raises(InputError, match="which column is the source.*'Buyer'"):
            read("Buyer,Source,Product\nann,web,mug\n", kind=ItemOptions)


class TestRanksAndIds:
    @staticmethod
    def table(header, number):
        """Four queries with three results each. `number` gets the query's and result's index."""
        rows = (f"q{q},d{r},{number(q, r)}\n" for q in range(4) for r in range(3))
        return f"{header}\n{''.join(rows)}"

    @pytest.mark.parametrize(
        "name",
        [
            "rank", "pos", "ranking", "result_rank", "ItemRank", "average_position", "rank_bm25",
            "serp_slot", "clickpos", "position_clicked", "rank_of_click", "clicks_rank", "Rang",
            "pageno", "page_clicked", "rownum", "id_click",
        ],
    )  # fmt: skip
    def test_known_by_name(self, name):
        text = f"query,url,{name}\na,x,7\nb,x,3\n"
        assert read(text) == [("a", "x", 1), ("b", "x", 1)]
        assert read(text, weight=name) == [("a", "x", 7), ("b", "x", 3)]

    @pytest.mark.parametrize("name", ["ranking", "rank_by_rating", "page"])
    def test_also_among_items(self, name):
        assert read(f"user,item,{name}\na,x,7\n", kind=ItemOptions) == [("a", "x", 1)]

    @pytest.mark.parametrize(
        ("number", "taken_for"),
        [
            (lambda query, result: result + 1, "a rank"),
            (lambda query, result: result, "a rank"),
            (lambda query, result: (2, 3, 1)[result], "a rank"),
            (lambda query, result: 3 * query + result + 1, "a row number"),
            (lambda query, result: 301 + query, "an id"),
            (lambda query, result: (40, 17, 23)[result], "an id"),
        ],
    )
    def test_known_by_their_values(self, number, taken_for):
        summary = dry_run(self.table("query,url,", number))
        assert summary.total_weight == 12
        assert f"column 3 is taken to be {taken_for}" in said(summary)
        assert "--weight" not in said(summary) and "--position" not in said(summary)

    def test_a_trec_run(self):
        run = "".join(f"301 Q0 d{rank} {rank} {9.37 - rank:.2f} bm25\n" for rank in (1, 2, 3))
        assert [weight for *_, weight in read(run, source=1, target=3)] == [1, 1, 1]

    @pytest.mark.parametrize(
        "name", ["clicks", "url clicks", "clicks_at_rank_1", "top_position_clicks", "page_click"]
    )
    def test_a_name_for_clicks_wins_over_the_values(self, name):
        text = self.table(f"query,url,{name}", lambda query, result: result + 1)
        assert dry_run(text).total_weight == 24

    def test_a_real_count_beside_a_rank(self):
        assert read("query,url,clicks_rank,url clicks\na,x,2,9\n") == [("a", "x", 9)]
        assert read("query,url,slot_clicked\na,x,0\n") == [("a", "x", 0)]
        with pytest.raises(InputError, match="the column 'hits' may hold the clicks"):
            read("query,url,ranking,hits\na,x,1,9\na,y,2,4\n")
        with pytest.raises(InputError, match="the column 'n' may hold the clicks"):
            read("query,url,n\n" + "".join(f"q{q},d{q}{n},{n}\n" for q in "abcd" for n in "321"))

    def test_a_clicked_position_of_zero_is_pointed_out(self):
        summary = dry_run("query,url,position_clicked\na,x,3\na,y,0\n")
        assert "--where 'position_clicked>0'" in said(summary)

    def test_offered_as_the_position_where_there_are_impressions(self):
        text = "query,url,impressions,clicks,ranking\na,x,8,3,2\n"
        assert "--position 'ranking'" in said(dry_run(text))
        assert read(text) == [("a", "x", 3, 8)]
        assert read(text, position="ranking") == [("a", "x", 3, 8, 3, 4)]
        assert not said(dry_run(text, position="none"))


class TestEvents:
    @pytest.mark.parametrize(
        ("column", "shown", "clicked"),
        [
            ("action", "view", "Click"),
            ("kind", "impression", "click"),
            ("event", "show", "ad_click"),
        ],
    )
    def test_clicks_and_impressions_are_told_apart(self, column, shown, clicked):
        rows = [shown] * 300 + [clicked, "purchase", "purchase"]
        text = f"query,url,{column}\n" + "".join(f"a,x,{event}\n" for event in rows)
        assert read(text) == [("a", "x", 1, 300)]
        assert dry_run(text).files[0].left_out == {f"rows with {column} 'purchase'": 2}
        assert read(text, event="none") == [("a", "x", 303)]

    def test_with_counts_and_positions(self):
        text = "query,url,Event name,Event count,rank\na,x,impression,8,2\na,x,select_item,3,\n"
        assert read(text) == [("a", "x", 3, 8, 3, 4)]

    def test_unknown_events_are_asked_about(self):
        text = "query,url,event_type\na,x,1\na,y,1\na,x,2\n"
        with pytest.raises(InputError, match=r"'1' \(2\), '2' \(1\).*`where='event_type=2'`"):
            read(text)
        assert read(text, where="event_type=2") == [("a", "x", 1)]
        assert read("query,url,event_type\na,x,search\n") == [("a", "x", 1)]

    def test_in_a_shop(self):
        text = "visitorid,event,itemid\n1,view,a\n1,addtocart,b\n1,transaction,c\n"
        with pytest.raises(InputError, match="several kinds of event"):
            read(text, kind=ItemOptions)
        where = ["event=addtocart", "event=transaction"]
        assert read(text, kind=ItemOptions, where=where) == [("1", "b", 1), ("1", "c", 1)]


class TestWhere:
    TEXT = (
        "query;url;clicks;Land;day\na;x;1;DE;2026-01-01 10:00\n"
        "b;x;2,5;fr;2026-01-02 09:00\nc;x;10;;\n"
    )

    @pytest.mark.parametrize(
        ("where", "kept"),
        [
            ("land = de", "a"),
            (["Land=de", "Land=fr"], "ab"),
            ("Land!=de", "bc"),
            ("Land=", "c"),
            ("clicks>2", "bc"),
            (["3>=2.5", "Land!="], "b"),
            ("day<=2026-01-01", "a"),
        ],
    )
    def test_conditions(self, where, kept):
        assert "".join(row[0] for row in read(self.TEXT, where=where)) == kept
        assert sum(dry_run(self.TEXT, where=where).files[0].left_out.values()) == 3 - len(kept)

    def test_mistakes(self):
        with pytest.raises(UsageError, match="no condition"):
            read(self.TEXT, where="Land")
        with pytest.raises(InputError, match="no column 'Lnad'. Did you mean 'Land'"):
            read(self.TEXT, where="Lnad=de")

    def test_on_ubi(self):
        event = {"action_name": "click", "query_id": 1, "user_query": "a", "application": "shop"}
        text = json.dumps(event | {"event_attributes": {"object": {"object_id": "x"}}})
        assert len(read(text, where="application=shop")) == 1
        assert read(text, where="application=blog") == []
        with pytest.raises(InputError, match="No event .* has .'app'"):
            read(text, where="app!=blog")


class TestLists:
    WANTED = (("W1", "W2", 1), ("W1", "W3", 1))

    @pytest.mark.parametrize(
        "cell",
        [
            '["W2", "W3"]',
            "['W2' 'W3']",
            "['W2'\n 'W3']",
            "[W2, W3]",
            "{W2,W3}",
            "[{'paperId': 'W2', 'title': 'A, b'}, {'paperId': None}, {'paperId': 'W3'}]",
            "W2; W3;",
            "W2,W3",
            "W2 W3",
        ],
    )
    def test_in_a_cell(self, cell):
        text = 'id,references\nW1,"' + cell.replace('"', '""') + '"\nW2,\nW3,[]\n'
        assert tuple(read(text, kind=CitationOptions)) == self.WANTED

    @pytest.mark.parametrize("target", [None, "references", "references.paperId"])
    def test_objects_in_json_and_parquet(self, target):
        references = [{"title": "x", "paperId": key} for key in ("W2", None, "W3")]
        papers = [
            {"paperId": "W2", "references": None},
            {"paperId": "W1", "references": references},
        ]
        pl.DataFrame(papers).write_parquet("papers.parquet")
        for content in ("\n".join(map(json.dumps, papers)), ["papers.parquet"]):
            assert tuple(read(content, kind=CitationOptions, target=target)) == self.WANTED

    def test_numbers_and_a_list_of_sources(self):
        text = '{"id": 1, "cited_by": [2, 3.0]}\n'
        edges = read(text, kind=CitationOptions, source="cited_by", target="id")
        assert edges == [("2", "1", 1), ("3", "1", 1)]

    def test_under_any_name_if_the_parts_are_known_keys(self):
        edges = read("a,b\nW1,W2|W3\nW2,W3\n", kind=CitationOptions, source="a", target="b")
        assert tuple(edges[:2]) == self.WANTED

    def test_keys_that_only_look_like_lists_stay_and_are_pointed_out(self):
        text = "citing,cited\n10.1/a,10.1002/(SICI)1;2-H\n10.1/b,[1]\n"
        assert [row[1] for row in read(text, kind=CitationOptions)] == [
            "10.1002/(SICI)1;2-H",
            "[1]",
        ]
        assert "in 1 row; if they are lists" in said(dry_run(text, "citations"))
        assert read('query,url\n"[a, b]",x|y\n') == [("[a, b]", "x|y", 1)]

    def test_names_with_commas_in_a_row_for_each_item(self):
        text = 'order,items\n1,"nuts, salted"\n1,tea\n'
        assert [row[1] for row in read(text, kind=ItemOptions)] == ["nuts, salted", "tea"]
        assert "'nuts, salted' are each taken as one" in said(dry_run(text, "items"))

    def test_the_flag(self):
        text = "order,sku\n1,a+b\n"
        assert read(text, kind=ItemOptions, list_separator="+") == [("1", "a", 1), ("1", "b", 1)]
        text = "id,references\n1,a|b\n"
        assert read(text, kind=CitationOptions, list_separator="none") == [("1", "a|b", 1)]

    @pytest.mark.parametrize("cell", ["['W2' ... 'W9']", "['W2', 'W", "[{'title': 'x'}]"])
    def test_a_broken_list_is_a_bad_row(self, cell):
        with pytest.raises(InputError, match="line 3: the target is no whole list"):
            read(f'id,references\nW0,"[\'W1\']"\nW1,"{cell}"\n', kind=CitationOptions)


class TestReports:
    def test_in_another_language_with_subtotals(self):
        text = (
            "Suchbegriff;Kampagne;Anzeigengruppe;Klicks\ntasse;A;G;2\ntotal;B;G;1\nsum;B; --;1\n"
            "Gesamt: Kampagne;B; --;2\nGesamt: Konto; --; --;4\n"
        )
        assert read(text) == [
            ("sum", "B > (no ad group)", 1),
            ("tasse", "A > G", 2),
            ("total", "B > G", 1),
        ]
        assert read(text, campaign="none") == [("tasse", "G", 2), ("total", "G", 1)]

    def test_what_is_no_edge_is_counted(self):
        text = (
            "Search term,Landing page,Event count\n,,9,Grand total\na,/a,2\n(not set),/a,4\n"
            "b, --,3\n\nData is sampled above 10 million events\n"
        )
        assert read(text) == [("a", "/a", 2)]
        assert dry_run(text).files[0].left_out == {
            "totals rows": 1,
            "anonymised queries": 1,
            "rows without a result": 1,
            "footer lines": 1,
        }

    def test_a_row_that_is_cut_off_is_no_footer(self):
        with pytest.raises(InputError, match="line 3: no key for the target"):
            read("query,url,clicks\na,/a,2\nred mug")

    def test_sum_position_is_summed_from_zero(self):
        text = "query,url,impressions,clicks,sum_position\na,x,10,2,15\nb,x,8,1,0\n"
        assert read(text) == [("a", "x", 2, 10, 2, 4), ("b", "x", 1, 8, 1, 8)]

    def test_too_few_results(self):
        rows = "".join(f"q{at},{result}\n" for at in range(30) for result in "xy")
        assert "30 queries lead to 2 results" in said(dry_run("query,ad\n" + rows))
        assert not said(dry_run("query,ad\na,x\na,y\nb,x\n"))


class TestOrdersAndRatings:
    def test_returns_are_left_out_even_if_quantities_are_not_weights(self):
        text = "Kunde;Artikel;Menge\n1;a;2\n1;b;-1,5\n;c;1\n"
        assert read(text, kind=ItemOptions) == [("1", "a", 2)]
        assert read(text, kind=ItemOptions, weight="none") == [("1", "a", 1)]
        assert list(dry_run(text, "items").files[0].left_out.values()) == [1, 1]

    def test_a_negative_rating_and_a_missing_order_are_bad_rows(self):
        for text in ("user,item,rating\n1,a,-1\n", "order,item\n,a\n"):
            with pytest.raises(InputError, match="line 2"):
                read(text, kind=ItemOptions)

    @pytest.mark.parametrize(("repeats", "weight"), [("sum", 11), ("last", 2), ("max", 5)])
    def test_repeats(self, repeats, weight, monkeypatch):
        monkeypatch.setattr(spill, "ROWS_IN_MEMORY", 1)
        for at, rating in enumerate((4, 5, 2)):
            dry_run(f"user,item,rating\nu,f,{rating}\n", "items", f"{at}.csv")
        files = ["0.csv", "1.csv", "2.csv"]
        assert read(files, kind=ItemOptions, repeats=repeats) == [("u", "f", weight)]

    def test_a_status_that_undoes_an_order_is_pointed_out(self):
        summary = dry_run("order,sku,Status\n1,a,paid\n2,a,Refunded\n", "items")
        assert "'Refunded', in 1 row" in said(summary)

    def test_ids(self):
        text = "user,item\n501.0,1.23457E+11\nNULL,2.50\n"
        notes = said(dry_run(text, "items"))
        assert "'501.0'" in notes and "rounded by a spreadsheet" in notes and "'NULL'" in notes
        assert read(text, kind=ItemOptions, whole_ids=True) == [
            ("501", "1.23457E+11", 1),
            ("NULL", "2.50", 1),
        ]
        assert read("query,doc\n2.0,7.0\n", whole_ids=True) == [("2.0", "7", 1)]


@pytest.mark.parametrize(
    ("first", "is_header"),
    [("node_1,node_2", True), ("wer,wen", True), ("smith99,jones97", False), ("W1,W2", False)],
)
def test_a_first_row_of_words_above_numbers(first, is_header):
    summary = dry_run(f"{first}\n1,2\n3,4\n", "citations", preset="snap")
    assert summary.rows == 3 - is_header and "header" in said(summary)


def test_a_header_in_an_unknown_language_above_codes():
    text = "Asiakas,Tuote\nk1,kuppi\nk2,kuppi\n"
    assert len(read(text, kind=ItemOptions, source=1, target=2)) == 2


def test_a_mostly_empty_sku_names_the_columns_that_can_stand_in():
    text = "Item Name,Listing ID,Order ID,SKU\nFox,91,1,\nOwl,92,1,OWL\nFox,91,2,N/A\n"
    with pytest.raises(InputError, match="empty in 2 of the first 3.*'Listing ID'.*'Item Name'"):
        read(text, kind=ItemOptions, skip_bad=True)
    assert len(read(text, kind=ItemOptions, target="Listing ID")) == 3


@pytest.mark.parametrize(
    "cell", ["red mug, cup", "red mug;cup", "red mug、cup", "red mug | Cup", "['red mug', 'cup']"]
)
def test_each_of_a_cells_keywords_gets_the_rows_clicks(cell):
    text = f'page,keywords,clicks\n/a,"{cell}",5\n'
    assert read(text) == [("cup", "/a", 5), ("red mug", "/a", 5)]
    assert read(text, list_separator="none") == [(cell.lower(), "/a", 5)]


def test_a_query_with_a_comma_is_one_query_unless_a_flag_says_otherwise():
    text = 'url,{}\n/a,"paris, texas"\n'
    assert len(read(text.format("query"))) == 1
    assert len(read(text.format("queries") + "/a,rome\n/a,oslo\n")) == 3
    assert len(read(text.format("query"), list_separator=",")) == 2


@pytest.mark.parametrize(
    "count", ["１２００", "１，２００", "１2００．０", "١٢٠٠", "\u3000１２００"]
)
def test_digits_of_other_scripts_are_numbers(count):
    assert read(f"クエリ\tページ\tクリック数\nテレビ\t/a\t{count}\n") == [("テレビ", "/a", 1200)]
    assert read(
        f"query\turl\tclicks\ntv\t/a\t{count}\ntv\t/b\t７\n", where="clicks>9", decimal="."
    ) == [("tv", "/a", 1200)]
