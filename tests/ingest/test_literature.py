"""Every database's export of one literature gives the same graph."""

import gzip
import json
from functools import partial
from pathlib import Path

import polars as pl
import pytest
import xlsxwriter
from support import exports
from support.exports import CITATIONS, PAPERS, RECORDS, saved
from support.samples import dry_run, linked, read

from graphsim.errors import InputError
from graphsim.ingest.literature.formats.web_of_science import cited_references
from graphsim.ingest.literature.prose import written_references
from graphsim.ingest.options import CitationOptions
from graphsim.text.dois import as_doi, dois_in

WRITERS = {
    "scopus": exports.scopus,
    "scopus, commas": partial(exports.scopus, style="commas"),
    "scopus, old": partial(exports.scopus, style="old"),
    "scopus, full names": partial(exports.scopus, style="full names"),
    "scopus, semicolons": partial(exports.scopus, delimiter=";"),
    "scopus, tabs": partial(exports.scopus, delimiter="\t"),
    "scopus, bibtex": exports.scopus_bibtex,
    "ris": exports.ris,
    "ris, CR": partial(exports.ris, tag="CR"),
    "wos": exports.wos_tagged,
    "wos, tabs": exports.wos_tabs,
    "wos, bibtex": exports.wos_bibtex,
    "lens": exports.lens,
    "lens, json": exports.lens_json,
    "dimensions": exports.dimensions,
    "crossref, answers": partial(exports.crossref, form="answers"),
    **{
        f"{write.__name__}, {form}": partial(write, form=form)
        for write in (exports.crossref, exports.openalex, exports.semantic_scholar)
        for form in ("page", "pages", "lines", "array")
    },
}
every_format = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


def assert_is_the_literature(graph):
    rows = graph.details.select("title", "text", "year", pl.col("doi").fill_null("")).rows()
    assert sorted(rows) == sorted((p.title, p.abstract, p.year, p.doi) for p in RECORDS)
    by_title = {paper.title: paper.name for paper in RECORDS}
    names = {key: by_title[title] for key, title in graph.details.select("key", "title").rows()}
    citing = graph.edges.group_by("target").len().rows()
    names |= {key: "book" if count == 2 else "old" for key, count in citing if key not in names}
    assert sorted((names[a], names[b]) for a, b in graph.edges.rows()) == CITATIONS


@every_format
def test_an_export_needs_no_flags_in_any_encoding_or_number_of_parts(write):
    whole = linked(saved(write(RECORDS), "export"))
    assert_is_the_literature(whole)
    parts = (
        saved("\ufeff" + write(RECORDS[3:]), "a"),
        saved(write(RECORDS[1:3]).replace("\r", "").replace("\n", "\r\n"), "b", "utf-16"),
        Path("c.gz"),
    )
    parts[2].write_bytes(gzip.compress(write(RECORDS[:2]).encode("cp1252")))
    assert all(a.equals(b) for a, b in zip(linked(*parts), whole, strict=True))


@pytest.mark.parametrize(
    ("write", "advice"),
    [
        (exports.scopus, "Include references"),
        (exports.scopus_bibtex, "Include references"),
        (exports.ris, "Include references"),
        (exports.wos_tagged, "Full Record and Cited References"),
        (exports.wos_tabs, "Full Record and Cited References"),
        (exports.wos_bibtex, "Full Record and Cited References"),
        (exports.lens, "add 'References'"),
        (exports.dimensions, "bibliometric mapping"),
        (exports.crossref, "has-references"),
        (exports.openalex, "referenced_works"),
        (exports.semantic_scholar, "fields=.*references"),
    ],
)
def test_an_export_without_references_names_the_option_that_adds_them(write, advice):
    for text in write(RECORDS, references=False), write(RECORDS[-1:]):
        with pytest.raises(InputError, match=f"no references.*{advice}"):
            dry_run(text, "citations")


@pytest.mark.parametrize(
    "write", [exports.scopus, exports.wos_tabs, exports.ris, exports.dimensions]
)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_letter_case_changes_no_edge(write, case):
    graphs = (linked(saved(change(write(RECORDS)), "export")) for change in (str, case))
    usual, changed = (graph.edges.rows() for graph in graphs)
    assert changed == usual


def test_records_from_several_databases_are_one_paper_each():
    writers = exports.wos_tagged, exports.scopus, exports.lens, exports.openalex, exports.crossref
    graph = linked(*(saved(write(RECORDS), write.__name__) for write in writers))
    assert graph.details["key"].to_list() == sorted(
        paper.doi or "WOS:000000000000003" for paper in RECORDS
    )
    among_records = graph.edges.filter(pl.col("target").is_in(graph.details["key"].implode()))
    assert len(among_records) == sum(cited not in ("book", "old") for _, cited in CITATIONS)


def test_keys_are_dois_but_for_the_databases_whose_ids_were_always_the_keys():
    def key_of_moss(write, **options):
        details = linked(saved(write(RECORDS), "export"), **options).details
        return details.filter(doi="10.5555/moss")["key"].item()

    assert key_of_moss(exports.lens) == key_of_moss(exports.scopus) == "10.5555/moss"
    assert key_of_moss(exports.lens, source="Lens ID") == "001-111-111-111-11X"
    assert key_of_moss(exports.openalex) == "https://openalex.org/W1"
    assert key_of_moss(exports.openalex, source="doi") == "10.5555/moss"
    assert key_of_moss(exports.semantic_scholar) == f"{1:040x}"


def test_the_summary_counts_the_references_by_how_they_were_matched():
    def counts(write):
        references = dry_run(write(RECORDS), "citations").references
        return {how: count for how, count in references.items() if count}

    assert counts(exports.scopus) == {"by_title": 5, "outside_without_id": 3}
    assert counts(exports.lens) == {"by_id": 5, "outside_with_id": 3}
    assert counts(exports.wos_tagged) == {
        "by_doi": 4,
        "by_volume_and_page": 1,
        "outside_with_id": 1,
        "outside_without_id": 2,
    }


def test_flags_pick_records_or_read_an_export_as_a_table():
    file = saved(exports.lens(RECORDS), "lens.csv")
    assert set(linked(file, where=["Publication Year>=2022"]).details["year"]) == {2022, 2023}
    edges = read([file], kind=CitationOptions, as_table=True, source="Lens ID")
    assert edges[0] == ("001-111-111-111-11X", "008-111-111-111-11X", 1) and len(edges) == 8
    scopus = saved(exports.scopus(RECORDS), "scopus.csv")
    assert_is_the_literature(linked(scopus, source="Title", list_separator=";"))


@pytest.mark.parametrize(
    "text",
    [
        "doi,title,references\n10.5555/A,Moss,10.5555/B|10.5555/C\n",
        "paperId,title,references\n10.5555/A,Moss,10.5555/B|10.5555/C\n",
        "id,title,citing,cited\n1,Moss,10.5555/A,10.5555/B\n2,Moss,10.5555/A,10.5555/C\n",
    ],
)
def test_a_table_of_ones_own_is_not_taken_for_an_export(text):
    edges = read(text, kind=CitationOptions)
    assert edges == [("10.5555/A", "10.5555/B", 1), ("10.5555/A", "10.5555/C", 1)]


def test_a_workbook_and_a_frame_are_exports_too():
    rows = [line.split("\t") for line in exports.wos_tabs(RECORDS).splitlines()]
    full_names = {"TI": "Article Title", "CR": "Cited References", "UT": "UT (Unique WOS ID)"}
    with xlsxwriter.Workbook("savedrecs.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([[full_names.get(tag, tag) for tag in rows[0]], *rows[1:]]):
            sheet.write_row(at, 0, row)
    assert_is_the_literature(linked("savedrecs.xlsx"))
    works = json.loads(exports.semantic_scholar(RECORDS))["data"]
    assert_is_the_literature(linked(pl.DataFrame(works)))


@pytest.mark.parametrize("write", [exports.wos_tagged, exports.ris, exports.scopus_bibtex])
def test_a_record_that_is_cut_short_is_a_bad_row(write):
    text = write(RECORDS)
    cut = text[: text.index("About lone")]
    with pytest.raises(InputError, match=r"line \d+: the record is cut short"):
        dry_run(cut, "citations")
    summary = dry_run(cut, "citations", skip_bad=True)
    assert (summary.bad_rows, summary.records) == (1, 4)


@pytest.mark.parametrize("stray", ["{", "}"])
def test_a_stray_brace_in_an_abstract_loses_no_record(stray):
    text = exports.scopus_bibtex(RECORDS).replace("About fern,", f"About {stray}fern,")
    assert_is_the_literature(linked(saved(text, "scopus.bib")))


def test_a_record_whose_first_line_is_broken_is_read_all_the_same():
    text = exports.ris(RECORDS).replace("TY  - ", "TY – ", 2)
    assert_is_the_literature(linked(saved(f"TY  - JOUR\n{text}", "export.ris")))


def test_a_long_title_matches_where_one_side_has_no_year():
    fern, reed = PAPERS["fern"], PAPERS["reed"]
    for text in (
        exports.scopus([fern._replace(year=""), reed]),
        exports.semantic_scholar([fern, reed]).replace(
            f'"{2:040x}",\n     "title"', 'null, "title"'
        ),
    ):
        graph = linked(saved(text, "export"), source="doi")
        assert ("10.5555/reed", "10.5555/fern") in graph.edges.rows()


def test_papers_that_only_look_alike_stay_apart():
    moss, fern = PAPERS["moss"], PAPERS["fern"]
    twins = [moss, moss._replace(name="twin", number=6), fern]
    graph = linked(saved(exports.scopus(twins), "a"))
    assert len(graph.details) == 3 and "10.5555/moss" not in graph.edges["target"]
    for change in {"year": 2019}, {"title": "Moss cover"}, {"authors": [("Other", "A")]}:
        graph = linked(saved(exports.scopus([moss._replace(**change), fern]), "b"))
        assert "10.5555/moss" not in graph.edges["target"]


@pytest.mark.parametrize(
    ("cell", "keys"),
    [
        ("Kang W., Zhao W., Proc. IEEE, 104, pp. 20-61, (2016)", ["kang 2016 proc ieee v104 p20"]),
        ("Kang, W., (2016) Proc. IEEE, 104 (3), p. 20. , Jan", ["kang 2016 proc ieee v104 p20"]),
        ("Li H., Et al., J. Phys., 111, (2012); undefined, (2009); ", ["li 2012 j phys v111"]),
        ("d'Aquino M.; Hsia Y.-T., Spin, (1999); Map, (2001)", ["daquino 1999 spin", "2001 map"]),
        ("Bar-On, Yinon M.; Li, Wei, Biomass, PNAS, 115, 25, (2018)", ["baron 2018 biomass"]),
        ("Ito, M., (2001) Films, , London; New York: Wiley", ["ito 2001 films"]),
        ("Ito M., Domain walls; Ito M., Films, (2001)", ["ito m domain walls", "ito 2001 films"]),
        ("Ng, A., (1999) J. X, 1, p. 2. , 10.1002/(SICI)1:2<3::AID>3.0.CO;2-P; Notes, (2001)",
         ["10.1002/(sici)1:2<3::aid>3.0.co;2-p", "2001 notes"]),
    ],
)  # fmt: skip
def test_written_references(cell, keys):
    found = [work.doi or work.label() for work in written_references(cell)]
    assert list(filter(None, found)) == keys


def test_web_of_science_spells_one_reference_in_several_ways():
    cell = (
        "Van Raan AFJ, 2007, J PHYS D, V40, pR149; van Raan, A., 2007, J PHYS D, V40, PR149; "
        "[Anonymous], 2012, PHYSICA A, DOI DOI 10.1016/j.x.2012.001; [No title captured]"
    )
    keys = [work.doi or work.label() for work in cited_references(cell)]
    assert keys == [*["vanraan 2007 j phys d v40 p149"] * 2, "10.1016/j.x.2012.001", ""]


@pytest.mark.parametrize(
    "text",
    ["10.5555/A-1", "doi: 10.5555/a‐1", "DOI 10.5555/a-1", "http://dx.doi.org/10.5555%2Fa-1"],
)
def test_a_doi_has_one_spelling(text):
    assert as_doi(text) == "10.5555/a-1" and dois_in(f"See ({text}).") == ["10.5555/a-1"]


def test_an_edge_list_keeps_its_spellings_unless_asked():
    text = (
        "citing,cited\n10.5555/b,https://doi.org/10.5555/A\n10.5555/c,doi:10.5555/a\nX,10.5555/a\n"
    )
    summary = dry_run(text, "citations")
    assert summary.nodes == {"papers": 6} and "spelled in several ways: 1," in summary.notes[0]
    merged = dry_run(text, "citations", merge_dois=True)
    assert merged.nodes == {"papers": 4} and not merged.notes
    assert merged.preview[-1] == {"source": "X", "target": "10.5555/a", "weight": 1}
