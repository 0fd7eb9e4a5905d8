"""Each form that a log can take gives the same edges as the clean file, or a clear message."""

import gzip
import json
import unicodedata
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter
import zstandard
from support.samples import read

from graphsim.errors import InputError
from graphsim.ingest import spill
from graphsim.ingest.opening import compression
from graphsim.ingest.options import CitationOptions, ItemOptions
from graphsim.ingest.rows import plain_keys, query_keys
from graphsim.text.words import plain_key, query_key

CLEAN = "query,ad,clicks\ncafé crème,007,1200\nnull,NA,3\n1e5,7,2\n"
EDGES = [("1e5", "7", 2), ("café crème", "007", 1200), ("null", "NA", 3)]
TSV = CLEAN.replace(",", "\t")


SAME_AS_CLEAN = {
    "clean": CLEAN,
    "tabs": TSV,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": TSV.encode("utf-16"),
    "UTF-16 without a BOM": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "Latin-1": CLEAN.encode("latin-1"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "semicolons": CLEAN.replace(",", ";"),
    "sep=": "sep=|\n" + CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace(";3", ";3,0").replace("1200", "1.200,00"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "thousands with a space": TSV.replace("1200", "1\u00a0200"),
    "title rows": 'Search terms report\n"1 May, 2026 - 2 May",,\n\n' + CLEAN,
    "totals row": CLEAN + "Total,,1205\nTotal: Account,--,1205\n",
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "other header": CLEAN.replace("query,ad,clicks", " Search Term , LANDING_PAGE ,Clicks"),
    "the roles as names": CLEAN.replace("query,ad,clicks", "source,target,weight"),
    "all quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.splitlines()),
    "spaces around fields": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "case and white space": CLEAN.replace("café crème", " CAFÉ \u00a0 Crème"),
    "files joined with cat": CLEAN.replace("null,", "\ufeffquery,ad,clicks\nnull,"),
    "a pair in two rows": CLEAN.replace("1200", "1000") + "Café Crème,007,200\n",
    "gzip": gzip.compress(CLEAN.encode()),
    "zstd in two frames": zstandard.compress(CLEAN[:20].encode())
    + zstandard.compress(CLEAN[20:].encode()),
    "JSON Lines": '{"query": "caf\\u00e9 crème", "ad": "007", "clicks": 1200}\n\n'
    '{"ad": "NA", "query": "null", "clicks": "3"}\n{"query": "1e5", "ad": 7.0, "clicks": 2.0}\n',
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_same_edges_as_the_clean_file(form):
    assert read(SAME_AS_CLEAN[form]) == EDGES


def test_gb18030():
    text = "query,ad,clicks\n数码相机,商店,2\n手机 价格,商店,1\n"
    assert (
        read(text.encode("gb18030"))
        == read(text)
        == [("手机 价格", "商店", 1), ("数码相机", "商店", 2)]
    )


@pytest.mark.parametrize(
    ("encoding", "query"), [("cp1251", "купить цветы"), ("cp949", "디지털 카메라")]
)
def test_an_ambiguous_encoding_asks_for_the_flag(encoding, query):
    content = f"query,ad\n{query},x\n".encode(encoding)
    with pytest.raises(InputError, match="`encoding"):
        read(content)
    assert read(content, encoding=encoding) == [(query, "x", 1)]


def test_parquet():
    pl.DataFrame(EDGES, ["query", "ad", "clicks"], orient="row").write_parquet("log[1].parquet")
    assert read(["log[1].parquet"]) == EDGES
    pl.DataFrame({"userId": [1, 2], "movieId": [7.0, 8.0]}).write_parquet("ids.parquet")
    assert read(["ids.parquet"], kind=ItemOptions) == [("1", "7", 1), ("2", "8", 1)]


def test_xlsx():
    with xlsxwriter.Workbook("log.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet("Data")
        rows = [
            ["Report"],
            [],
            ["Query", "Ad", "Clicks"],
            ["1e5", 7, 2],
            *EDGES[1:],
            ["Total", "", 1205],
        ]
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    assert read(["log.xlsx"]) == EDGES
    with pytest.raises(InputError, match="no sheet 'Dat'. Did you mean 'Data'"):
        read(["log.xlsx"], sheet="Dat")


def test_a_folder_and_several_files():
    Path("logs/day 2").mkdir(parents=True)
    Path("logs/a.csv").write_text("query,ad\nq,x\nq,x\n")
    Path("logs/day 2/b.tsv.gz").write_bytes(gzip.compress(b"url\tkeyword\tclicks\nx\tq\t5\n"))
    Path("logs/empty.csv").touch()
    Path("logs/README.md").write_text("not a log")
    assert read(["logs"]) == read(["logs/a.csv", "logs/day 2/b.tsv.gz"]) == [("q", "x", 7)]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ('query,ad\n"a, b","x\ny"\nc,d\n', [("a, b", "x\ny"), ("c", "d")]),
        ('query,ad\n"c:\\dir\\",x\nb,y\n', [("b", "y"), ("c:\\dir\\", "x")]),
        (
            'query,ad\n"27"" tv",x\n"32\\" tv",y\n40" tv,z\n',
            [('27" tv', "x"), ('32" tv', "y"), ('40" tv', "z")],
        ),
        ('query\tad\n27" tv\tx\n32" tv\ty\n', [('27" tv', "x"), ('32" tv', "y")]),
        ('query\tad\n"open\tx\n27"\ty\n', [('"open', "x"), ('27"', "y")]),
        ('query\tad\n"exact" match\tx\n"27"" tv"\ty\n', [('"exact" match', "x"), ('27" tv', "y")]),
        ('query\tad\tclicks\n"two\nlines"\tx\t1\n', [("two lines", "x")]),
        ("query,ad\n#tag,x\n# a comment\ntotal,y\n", [("#tag", "x"), ("total", "y")]),
    ],
)
def test_quotes_and_marks(text, keys):
    assert [row[:2] for row in read(text)] == keys


def test_block_borders_change_nothing(monkeypatch):
    rows = [f'"q{at % 700}\r\né",ad{at % 31},{at % 5}\r\n' for at in range(3000)]
    text = "query,ad,clicks\r\n" + "".join(rows)
    whole = read(text)
    monkeypatch.setattr(compression, "BLOCK", 4099)
    monkeypatch.setattr(spill, "ROWS_IN_MEMORY", 500)
    assert read(text) == whole == sorted(whole)
    assert sum(row[2] for row in whole) == 6000


def test_typed_keys_are_normalised_like_loaded_ones():
    texts = [" A\u0301\t B\u00a0", "İSTANBUL", "ΟΔΟΣ ΟΔΟΣ", "a\x1fb\u2003\u3000c", "ǅ ẞ"]
    texts.append("\x1f a\n\x1f")
    frame = pl.DataFrame({"text": texts})
    assert frame.select(query_keys(pl.col("text")))["text"].to_list() == list(map(query_key, texts))
    assert frame.select(plain_keys(pl.col("text")))["text"].to_list() == list(map(plain_key, texts))


class TestPresets:
    def test_aol_keeps_only_clicks_and_no_searcher(self):
        text = (
            "AnonID\tQuery\tQueryTime\tItemRank\tClickURL\n142\trentals\t2006-03-01 07:17:12\n"
            "142\tmaps\t2006-03-02 07:17:12\t1\thttp://a\n217\tmaps\t2006-03-03 01:00:00\t2\thttp://a\n"
            "217\t-\t2006-03-03 01:00:00\t1\thttp://b\n217\tlottery\t2006-03-04 01:00:00\t\t\n"
        )
        assert read(text) == read(text, preset="aol") == [("maps", "http://a", 2)]

    def test_orcas(self):
        text = '9265503\tgithub\tD1\thttps://a\n77\t27" tv\tD2\thttps://b\n'
        assert read(text, preset="orcas") == [
            ('27" tv', "https://b", 1),
            ("github", "https://a", 1),
        ]

    def test_ubi_joins_events_to_queries_in_another_file(self):
        def event(action, query, item, position=1):
            attributes = {"object": {"object_id": item}, "position": {"ordinal": position}}
            return {"action_name": action, "query_id": query, "event_attributes": attributes}

        queries = [{"index": {"_index": "ubi_queries"}}, {"query_id": "1", "user_query": "Mouse"}]
        events = [
            event("impression", "1", 42, 2),
            event("impression", "1", "42", 4),
            event("click", "1", 42),
        ]
        events += [
            event("add_to_cart", "1", 42),
            event("impression", "1", "B1"),
            event("click", "2", 42),
        ]
        for name, rows in (("queries.ndjson", queries), ("events.ndjson", events)):
            Path(name).write_text("\n".join(map(json.dumps, rows)))
        wanted = [("mouse", "42", 1, 2, 1, 0.75), ("mouse", "B1", 0, 1, 0, 1)]
        assert read(["events.ndjson", "queries.ndjson"]) == wanted

    def test_an_ad_report_prefers_the_search_term(self):
        text = "Report\nSearch term,Keyword,Final URL,Clicks,Impr.,CTR\n"
        text += 'red shoe,shoes,/a,72,"1,000",7.2%\n'
        with pytest.raises(InputError, match="could be 'Search term'.* or 'Keyword'.*`source`"):
            read(text)
        assert read(text, preset="ads") == [("red shoe", "/a", 72, 1000)]

    def test_search_console_gets_a_position_adjusted_rate(self):
        text = "Top queries;Page;Clicks;Impressions;CTR;Position\nshoe;/a;5;100;5%;2,5\n"
        assert read(text, preset="search-console") == [("shoe", "/a", 5, 100, 5, 40)]

    def test_a_rate_in_per_cent(self):
        assert read("query,ad,clicks,ctr\nq,x,10,7.2%\n") == [
            ("q", "x", 10, pytest.approx(0.72), 10)
        ]

    def test_linqs_lists_the_cited_paper_first(self):
        assert read("35\t1033\n", "x.cites", CitationOptions) == [("1033", "35", 1)]

    def test_snap(self):
        text = "# Directed graph: a b\n# Nodes: 3\n# FromNodeId\tToNodeId\n1 2\n1\t 3\n# end\n"
        assert read(text, kind=CitationOptions) == [("1", "2", 1), ("1", "3", 1)]
        assert read("1 2\n1\t3\n", kind=CitationOptions, preset="snap") == [
            ("1", "2", 1),
            ("1", "3", 1),
        ]

    @pytest.mark.parametrize(
        "text",
        ["1\t10\t4.5\t88\n", "1::10::4.5::88\n", "userId,movieId,rating,timestamp\n1,10,4.5,88\n"],
    )
    def test_movielens(self, text):
        assert read(text, kind=ItemOptions, preset="movielens") == [("1", "10", 4.5)]

    def test_baskets(self):
        for text in (
            'whole milk,"nuts, salted",\n\nwhole milk\n',
            "whole milk\tnuts, salted\n\nwhole milk\n",
        ):
            rows = read(text, kind=ItemOptions, baskets=True)
            assert [(user[-2:], item) for user, item, _ in rows] == [
                (":1", "nuts, salted"),
                (":1", "whole milk"),
                (":3", "whole milk"),
            ]

    def test_item_links_have_no_direction(self):
        assert read("item1,item2,count\nb,a,2\na,b,3\n", kind=ItemOptions, links=True) == [
            ("a", "b", 5)
        ]


def test_columns_by_name_or_number():
    text = "was,wohin,wie oft\nq,x,2\nr,y,3\n"
    wanted = [("q", "x", 2), ("r", "y", 3)]
    assert read(text, source="Was", target="wohin", weight="wie oft") == wanted
    assert read(text, source=1, target=2, weight=3) == wanted
    assert read(text.partition("\n")[2], source=1, target=2, weight=3) == wanted


def test_data_that_looks_like_a_header_does_not_hide_the_rows_above_it():
    assert len(read("a,b\nc,d\ne,f\nkeyword,page\n", source=1, target=2)) == 4


def test_cleaning():
    text = "query,ad,clicks\ngoogle's image,x,1\ngoogle image,x,4\nthe image google,y,1\nrare,x,1\n"
    assert read(text, merge_duplicates=True, min_clicks=2) == [
        ("google image", "x", 5),
        ("google image", "y", 1),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + ",x,1\n", r"log\.csv, line 5: no key for the source.*`skip_bad`"),
        (CLEAN + "q\n", "line 5: no key for the target"),
        (CLEAN + "q,x,-1\n", "line 5: the weight '-1' is negative"),
        (CLEAN + "q,x,NaN\n", "line 5: the weight 'NaN' is not a finite number"),
        (CLEAN + "q,x,inf\n", "not a finite number"),
        (CLEAN + "q,x,1e999\n", "not a finite number"),
        (CLEAN + "q,x,\n", "line 5: the count is missing"),
        (CLEAN + "q,r,x,1\n", "line 5: 4 fields where 3 are expected"),
        (CLEAN + '"q,x,1\nr,y,1\n', "line 5: a quote is not closed"),
        (CLEAN + '"a\nb",x,1\nq,' + "é" * 3751 + ",1\n", "line 7: the target key is too long"),
        (CLEAN.encode() + b"\xe9t,x,1\n", "line 5: .* do not fit the encoding"),
        (CLEAN + "q," + "x" * 2**20 + ",1\n", "line 5: a line is longer than the limit of 1 MB"),
        ("x" * 2**23, "longer than the limit"),
        ("query;ad;clicks\nq;x;1.200\nr;x;7\n", r"line 2: in '1\.200'.*decimal="),
        ("a,b\nc,d\n", "cannot tell which column is the source.*`source`"),
        ("query,url,product\nq,u,p\n", "the target could be 'url'.* or 'product'.*`target`"),
        ("query,ad,impressions\nq,x,5\n", "no known column of clicks"),
        ('{"query": "q", "ad": "x"}\n{"query": \n', "line 2: not a JSON object"),
        ('[\n{"query": "q", "ad": "x"},\n{"query": "r", "ad": "x"}', "broken JSON.*line 3"),
        ("[\n[1, 2]\n]", "JSON without objects"),
        ("@article{a,\n title={b}}\n", "a list of papers .*BibTeX"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (zstandard.compress(CLEAN.encode())[:-3], "cut short"),
        (b"PAR1\x15 and then nothing", "Cannot read log.csv"),
        (bytes(range(256)), "`encoding`"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_bad_input_names_its_place_and_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_direction_of_citations_is_never_guessed():
    with pytest.raises(InputError, match="`preset='snap'` .citing first. or `preset='linqs'`"):
        read("1\t2\n3\t4\n", kind=CitationOptions)


def test_skipped_rows_are_saved():
    assert read(CLEAN + "q,x,-1\n", skip_bad=True, bad_rows="bad.jsonl") == EDGES
    saved = json.loads(Path("bad.jsonl").read_text())
    assert saved == {
        "file": "log.csv",
        "line": 5,
        "cause": "the weight '-1' is negative",
        "row": "q,x,-1",
    }


class TestQuotedLineBreaks:
    HEADER = "query,ad,note\n"

    @pytest.mark.parametrize("skip_bad", [False, True])
    @pytest.mark.parametrize(
        "note", ["We follow them,\nwith two changes, both small, here.", "a, b\nc, d, e\n.\n" * 500]
    )
    def test_a_cell_with_commas_makes_no_keys(self, note, skip_bad):
        text = f'{self.HEADER}q,x,"{note}"\nr,y,\n'
        assert read(text, skip_bad=skip_bad) == [("q", "x", 1), ("r", "y", 1)]

    def test_a_cell_with_tabs(self):
        text = 'query\tad\tnote\nq\tx\t"a\tb\nc\td\te\tf"\n'
        assert read(text) == [("q", "x", 1)]

    @pytest.mark.parametrize("inner", ['"their"', '\\"their\\"'])
    def test_a_cell_with_broken_quotes_is_skipped_whole(self, inner):
        record = f'q,x,"We follow {inner} way,\nwith two changes, both small, here."'
        text = f"{self.HEADER}{record}\nr,y,\n"
        assert read(text, bad_rows="bad.jsonl") == [("r", "y", 1)]
        assert json.loads(Path("bad.jsonl").read_text())["row"] == record

    def test_lines_that_could_be_rows_are_pointed_out(self, caplog):
        assert read(f'{self.HEADER}"a,b,c\nd",x,\n') == [("a,b,c d", "x", 1)]
        assert "each look like a row are read as one quoted field, in 1 row" in caplog.text

    @pytest.mark.parametrize(("between", "last"), [(1, 'r,y,27"'), (20, '27",y,'), (500, '27",y,')])
    def test_stray_quotes_swallow_no_rows(self, between, last):
        text = f'{self.HEADER}"open,x,\n' + "q,x,\n" * between + last
        with pytest.raises(InputError, match="line 2: a quote is not closed"):
            read(text)
        assert ("q", "x", between) in read(text, skip_bad=True)
        assert ("q", "x", between) in read(text.replace(",", "\t"))


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ('"ad": 100000000000000000000001', "100000000000000000000001"),
        ('"ad": -9223372036854775809', "-9223372036854775809"),
        ('"ad": 9007199254740993.0', "9007199254740993"),
        ('"ad": [100000000000000000000001]', "100000000000000000000001"),
        ('"ad": 7.0, "version": "7.0"', "7"),
        ('"ad": "x", "price": NaN', "x"),
        ('"ad": "x", "cut": "\\ud83d"', "x"),
    ],
)
def test_json_keys_are_exact(fields, key):
    assert read(f'{{"query": "q", {fields}}}') == [("q", key, 1)]


def test_ubi_positions_as_objects():
    def event(action, ordinal):
        attributes = {"object": {"object_id": "x"}, "position": {"ordinal": ordinal}}
        fields = {"action_name": action, "query_id": "1", "user_query": "q"}
        return json.dumps(fields | {"event_attributes": attributes})

    events = [
        event("impression", {"index": 4}),
        event("impression", 2),
        event("click", {"index": 4}),
    ]
    assert read("\n".join(events), preset="ubi") == [("q", "x", 1, 2, 1, 0.75)]


def test_a_cut_off_character_after_the_last_line_break_spoils_only_its_own_row():
    content = b"query,ad\rtv,screens\r\xc3"
    assert read(content, encoding="utf-8", skip_bad=True) == [("tv", "screens", 1)]
