"""One small synthetic literature, written as each database exports it."""

import csv
import io
import json
from pathlib import Path
from typing import NamedTuple


class Paper(NamedTuple):
    name: str
    number: int
    authors: list[tuple[str, str]]
    title: str
    year: int
    cites: list[str]
    has_doi: bool = True

    @property
    def doi(self):
        return f"10.5555/{self.name}" if self.has_doi else ""

    @property
    def abstract(self):
        return f"About {self.name}, 5% of it."

    @property
    def page(self):
        return 10 * self.number


PAPERS = {
    paper.name: paper
    for paper in [
        Paper("moss", 1, [("Vale", "R"), ("Okoro", "T")], "Moss cover on roofs", 2018, ["book"]),
        Paper("fern", 2, [("Ruiz", "M")], "Ferns, in shaded courtyards", 2020, ["moss", "book"]),
        Paper(
            "ivy", 3, [("Néel", "J")], "Ivy & mortar; a wide survey", 2021, ["moss"], has_doi=False
        ),
        Paper("reed", 4, [("van Berg", "L")], "Reed beds", 2022, ["moss", "fern", "ivy", "old"]),
        Paper("lone", 5, [("Sato", "K")], "A paper with no links", 2023, []),
        Paper("book", 8, [("Lind", "P"), ("Amin", "S")], "Wall plants", 1994, [], has_doi=False),
        Paper("old", 9, [("Kato", "T")], "Lichens of old walls", 1980, []),
    ]
}
RECORDS = [PAPERS[name] for name in ("moss", "fern", "ivy", "reed", "lone")]
CITATIONS = sorted((paper.name, cited) for paper in RECORDS for cited in paper.cites)


def cited(paper):
    return [PAPERS[name] for name in paper.cites]


def table(rows, delimiter=",", quoting=csv.QUOTE_ALL):
    writer = csv.DictWriter(text := io.StringIO(), rows[0], delimiter=delimiter, quoting=quoting)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def without(fields, has_references, name):
    return {key: value for key, value in fields.items() if has_references or key != name}


def _scopus_reference(paper, style):
    name, between = {"new": ("{} {}.", "; "), "commas": ("{} {}.", ", ")}.get(
        style, ("{}, {}.", ", ")
    )
    authors = between.join(name.format(*author) for author in paper.authors)
    place = f"{paper.number}, 2, pp. {paper.page}-99"
    if style == "full names":
        authors = f"{paper.authors[0][0]}, Given"
    if style == "old":
        place = f"{paper.number} (2), p. {paper.page}"
        return f"{authors}, {paper.title} ({paper.year}) Urban Bot., {place}"
    return f"{authors}, {paper.title}, Urban Bot., {place}, ({paper.year})"


def scopus_references(paper, style):
    return "; ".join(_scopus_reference(one, style) for one in cited(paper))


def scopus(papers, references=True, style="new", delimiter=","):
    rows = [
        {
            "Authors": "; ".join(f"{last} {first}." for last, first in paper.authors),
            "Title": paper.title,
            "Year": paper.year,
            "Source title": "Urban Botany",
            "Cited by": 3,
            "DOI": paper.doi,
            "Abstract": paper.abstract,
            "References": scopus_references(paper, style),
            "Source": "Scopus",
            "EID": f"2-s2.0-{paper.number}",
        }
        for paper in papers
    ]
    return table([without(row, references, "References") for row in rows], delimiter)


def bibtex(key, fields, braces="{{{}}}"):
    lines = [f"{name} = {braces.format(value)}," for name, value in fields.items() if value]
    return "\n".join([f"@article{{{key},", *lines, "}", ""])


def scopus_bibtex(papers, references=True):
    def entry(paper):
        fields = {
            "author": " and ".join(f"{last}, {first}." for last, first in paper.authors),
            "title": paper.title,
            "year": paper.year,
            "doi": paper.doi,
            "url": f"https://scopus.example/record.uri?eid=2-s2.0-{paper.number}&partnerID=40",
            "abstract": paper.abstract,
            "funding_text 1": "None.",
            "references": scopus_references(paper, "old"),
        }
        return bibtex("Same2020", without(fields, references, "references"))

    return "Scopus\nEXPORT DATE: 2 January 2027\n\n" + "\n".join(map(entry, papers))


def ris(papers, references=True, tag="N1"):
    lines = []
    for paper in papers:
        lines += ["TY  - JOUR", f"TI  - {paper.title}", f"PY  - {paper.year}"]
        lines += [f"AU  - {last}, {first}." for last, first in paper.authors]
        lines += [f"DO  - {paper.doi}", f"AB  - {paper.abstract}", "N1  - Export Date: today"]
        if references and paper.cites and tag == "N1":
            listed = ";\n".join(_scopus_reference(one, "old") for one in cited(paper))
            lines += [f"N1  - References: {listed}", "N1  - Sponsors: none"]
        elif references:
            lines += [
                f"CR  - {one.authors[0][0]}, {one.authors[0][1]}. ({one.year}). {one.title}. Urban "
                f"Botany, {one.number}(2), {one.page}-99."
                for one in cited(paper)
            ]
        lines += ["ER  - ", ""]
    return "\n".join(lines)


def _wos_fields(paper, references, between):
    def reference(one):
        doi = f", DOI [DOI {one.doi.upper()}, {one.doi}]" if one.doi else ""
        return f"{' '.join(one.authors[0])}, {one.year}, URBAN BOT, V{one.number}, P{one.page}{doi}"

    fields = {
        "PT": "J",
        "AU": between.join(", ".join(author) for author in paper.authors),
        "TI": paper.title,
        "AB": paper.abstract,
        "CR": between.join(map(reference, cited(paper))),
        "PY": paper.year,
        "VL": paper.number,
        "BP": paper.page,
        "DI": paper.doi,
        "UT": f"WOS:{paper.number:015}",
    }
    return without(fields, references, "CR")


def wos_tagged(papers, references=True):
    lines = ["FN Clarivate Analytics Web of Science", "VR 1.0"]
    for paper in papers:
        fields = _wos_fields(paper, references, "\n   ")
        fields["TI"] = fields["TI"].replace(" ", "\n   ", 1)
        lines += [*(f"{tag} {value}" for tag, value in fields.items() if value), "ER", ""]
    return "\n".join([*lines, "EF"])


def wos_tabs(papers, references=True):
    rows = [_wos_fields(paper, references, "; ") for paper in papers]
    lines = ["\t".join(map(str, row.values())) + "\t" for row in rows]
    return "\n".join(["\t".join(rows[0]), *lines, ""])


def wos_bibtex(papers, references=True):
    names = {
        "AU": "Author", "TI": "Title", "AB": "Abstract", "CR": "Cited-References", "PY": "Year",
        "VL": "Volume", "BP": "Pages", "DI": "DOI", "UT": "Unique-ID",
    }  # fmt: skip

    def escaped(value):
        text = str(value).replace("&", r"\&").replace("%", r"\%").replace("[", "{[}")
        return text.replace("é", r"{\'e}")

    def entry(paper):
        fields = _wos_fields(paper, references, ".\n   ")
        named = {names[tag]: escaped(value) for tag, value in fields.items() if tag in names}
        return bibtex(f" {fields['UT']}", named, "{{{{{}}}}}")

    return "\n".join(map(entry, papers))


def lens_id(paper):
    return f"00{paper.number}-111-111-111-11X"


def lens(papers, references=True):
    rows = [
        {
            "Lens ID": lens_id(paper),
            "Title": paper.title,
            "Publication Year": paper.year,
            "Abstract": paper.abstract,
            "DOI": paper.doi,
            "References": "; ".join(map(lens_id, cited(paper))),
        }
        for paper in papers
    ]
    return table([without(row, references, "References") for row in rows], quoting=0)


def lens_json(papers, references=True):
    rows = [
        {
            "lens_id": lens_id(paper),
            "title": paper.title,
            "year_published": paper.year,
            "abstract": paper.abstract,
            "external_ids": [{"type": "magid", "value": "7"}, {"type": "doi", "value": paper.doi}],
            "references": [{"lens_id": lens_id(one)} for one in cited(paper)],
        }
        for paper in papers
    ]
    return json.dumps({"total": 9, "data": [without(r, references, "references") for r in rows]})


def dimensions(papers, references=True):
    def reference(one):
        authors = "; ".join(", ".join(author) for author in one.authors)
        place = f"{one.year}|{one.number}|2|{one.page}-99"
        return f"[{authors}]|[ur.1.2; ]|Urban Botany|{place}|{one.doi}|pub.{one.number}|4"

    rows = [
        {
            "Publication ID": f"pub.{paper.number}",
            "DOI": paper.doi,
            "Title": paper.title,
            "Abstract": paper.abstract,
            "PubYear": paper.year,
            "Cited references": ";".join(map(reference, cited(paper))),
        }
        for paper in papers
    ]
    rows = [without(row, references, "Cited references") for row in rows]
    return '"About the data: Exported on Jan 02, 2027. Criteria: moss, ferns."\r\n' + table(rows)


def as_json(rows, form, page):
    if form == "lines":
        return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)
    if form == "pages":
        return "".join(json.dumps(page([row])) + "\n" for row in rows)
    return json.dumps(rows if form == "array" else page(rows), indent=1, ensure_ascii=False)


def crossref(papers, references=True, form="page"):
    def reference(one):
        if one.doi:
            return {"key": "r", "DOI": one.doi.upper()}
        return {"key": "r", "unstructured": f"{' '.join(one.authors[0])} ({one.year}) {one.title}."}

    rows = [
        {
            "DOI": paper.doi,
            "title": [paper.title.replace("&", "&amp;")],
            "abstract": f"<jats:p>{paper.abstract}</jats:p>",
            "author": [{"family": last, "given": first} for last, first in paper.authors],
            "issued": {"date-parts": [[paper.year, 3]]},
            "reference": list(map(reference, cited(paper))),
        }
        for paper in papers
    ]
    rows = [without(row, references, "reference") for row in rows]
    if form == "answers":
        return as_json([{"message-type": "work", "message": row} for row in rows], "lines", None)
    return as_json(
        rows, form, lambda some: {"message-type": "work-list", "message": {"items": some}}
    )


def openalex_id(paper):
    return f"https://openalex.org/W{paper.number}"


def openalex(papers, references=True, form="page"):
    rows = [
        {
            "id": openalex_id(paper),
            "doi": f"https://doi.org/{paper.doi}" if paper.doi else None,
            "title": paper.title,
            "publication_year": paper.year,
            "abstract_inverted_index": {
                word: [at] for at, word in sorted(enumerate(paper.abstract.split()), reverse=True)
            },
            "referenced_works": list(map(openalex_id, cited(paper))),
        }
        for paper in papers
    ]
    rows = [without(row, references, "referenced_works") for row in rows]
    return as_json(rows, form, lambda some: {"meta": {"count": 9}, "results": some})


def semantic_scholar(papers, references=True, form="page"):
    def reference(one):
        return {"paperId": f"{one.number:040x}" if one.name != "book" else None, "title": one.title}

    rows = [
        {
            "paperId": f"{paper.number:040x}",
            "externalIds": {"DOI": paper.doi} if paper.doi else {},
            "title": paper.title,
            "abstract": paper.abstract,
            "year": paper.year,
            "references": list(map(reference, cited(paper))),
        }
        for paper in papers
    ]
    rows = [without(row, references, "references") for row in rows]
    return as_json([None, *rows] if form == "array" else rows, form, lambda some: {"data": some})


def saved(text, name, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return Path(name)
