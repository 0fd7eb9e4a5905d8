"""Recognise a literature export, and read its records and their references."""

from collections.abc import Iterator

import polars as pl

from graphsim.errors import UsageError
from graphsim.ingest.decoding.encodings import UNDECODABLE
from graphsim.ingest.layouts.body import body
from graphsim.ingest.layouts.columns import Columns, Role
from graphsim.ingest.layouts.filters import RowFilter
from graphsim.ingest.layouts.header import columns_of, possible_headers
from graphsim.ingest.layouts.names import simple
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Source
from graphsim.ingest.limits import LONGEST_KEY
from graphsim.ingest.literature.format import Cells, ExportFormat
from graphsim.ingest.literature.formats import FORMATS
from graphsim.ingest.literature.library import REFERENCE, WORK, Library
from graphsim.ingest.literature.work import Work, first_number, plain_text, surname, year_in
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.json_lines import JsonLines
from graphsim.ingest.tables.table import Grid, NamedColumns
from graphsim.text.dois import as_doi
from graphsim.text.words import plain_key

_SHOWN = ("doi", "id", "title", "abstract", "year")
_SHORTEST_LABEL = 8


def export_among(
    file: InputFile, tables: list[Grid | NamedColumns], plan: LayoutPlan
) -> "ExportSource | None":
    """Return the file as an export, unless it is none or the flags ask for other columns."""
    for table in tables:
        headers = [set(map(simple, cells)) for cells in possible_headers(table)]
        for format in FORMATS:
            if any(cells.issuperset(signs) for cells in headers for signs in format.signatures):
                known = [*format.columns.values(), *format.signatures]
                roles = [Role("", tuple(map(simple, names))) for names in known]
                columns = columns_of(file.name, table, roles, True)
                if format.confirms(columns) and not _is_read_as_table(format, columns, plan):
                    return ExportSource(file, columns, format, plan)
    return None


def _is_read_as_table(format: ExportFormat, columns: Columns, plan: LayoutPlan) -> bool:
    def names_another(role: str, *fields: str) -> bool:
        own = {simple(name) for f in fields for name in (f, *format.columns.get(f, ()))}
        return role in plan.columns and _chosen(columns, plan.columns[role]) not in own

    if names_another("target", "references"):
        return True
    is_for_tables = "time" in plan.columns or plan.whole_ids or plan.list_separator or plan.preset
    return format.lists_ids and bool(is_for_tables or names_another("source", "id", "doi"))


def _chosen(columns: Columns, flag: str) -> str:
    return simple(columns.name(int(flag) - 1) if flag.isdecimal() else flag)


class ExportSource(Source):
    """Its blocks have a row for each record, which `parsed` turns into a library."""

    def __init__(
        self, file: InputFile, columns: Columns, format: ExportFormat, plan: LayoutPlan
    ) -> None:
        if "time" in plan.columns:
            raise UsageError(f"--time does not apply to the export {file.name}. Leave it out.")
        super().__init__(file, columns.table, ("export", columns.table.sheet))
        self.export, self._columns = format, columns
        self.format = f"{format.name} export, with lists of references; {self.format}"
        self._filter = RowFilter(self, plan.where, plan.decimal)
        self.digest += self._filter.digest_suffix
        by_name = {simple(name): at for at, name in reversed(list(enumerate(columns.names)))}
        self._positions = {
            field: [by_name[simple(name)] for name in names if simple(name) in by_name]
            for field, names in format.columns.items()
        }
        self._keeps_ids = self._choose_keys(plan)
        # As in "--target reference.DOI", which asks for the references that have a DOI.
        self._needs_identifier = "." in plan.columns.get("target", "")
        self.references_read, self.is_filtered = 0, bool(plan.where)
        self.was_misread_before_5 = not self._keeps_ids
        self.mapping = self._mapping()

    def _mapping(self) -> dict[str, str]:
        found = {f: self._columns.describe(at[0]) for f, at in self._positions.items() if at}
        keys = ("id", "doi", "title") if self._keeps_ids else ("doi", "id", "title")
        key = next((field for field in keys if field in found), "")
        roles = {"source": key, "target": "references"} | {f: f for f in _SHOWN if f != key}
        return {role: found[field] for role, field in roles.items() if field in found}

    def _choose_keys(self, plan: LayoutPlan) -> bool:
        if "source" not in plan.columns:
            return self.export.keeps_ids
        chosen = plan.columns["source"]
        if chosen.lower() in ("doi", "id"):  # whatever the export calls them
            return chosen.lower() == "id"
        at = self._columns.chosen(chosen, "--source")[0]
        if at not in (*self._positions.get("id", ()), *self._positions["doi"]):
            self.assumed.append("--source is not used, since a paper's key is its DOI or its id")
        return at in self._positions.get("id", ())

    @property
    def has_a_column_of_references(self) -> bool:
        return bool(self._positions["references"])

    def without_references(self) -> str:
        return f"{self.name} lists papers, but no references. {self.export.to_add_references}"

    def _blocks(self, repeat: int) -> Iterator[pl.DataFrame]:
        columns, table, self.references_read = self._columns, self.table, 0
        wanted = {f"{field} {at}": at for field, found in self._positions.items() for at in found}
        for name, column in self._filter.columns.items():
            wanted[name] = columns.chosen(column, "--where")[0]
        if isinstance(table, JsonLines):  # by path too, since the first lines may lack a field
            paths = {name: table.paths[at] for name, at in wanted.items()}
            for field, names in self.export.columns.items():
                if not self._positions[field]:
                    paths[f"{field} 0"] = tuple(names[0].split("."))
            blocks = table.values(paths)
        else:
            blocks = body(columns, wanted, self.tally)
        for block in blocks:
            block = self._filter(block, self.tally)
            cells = {field: _first_filled(block, field) for field in self.export.columns}
            yield block.select("line", "raw", "problem", **cells)

    def parsed(self, block: pl.DataFrame) -> tuple[Library, pl.DataFrame]:
        """Return the block's good records, and its bad rows."""
        records: list[Work] = []
        references, problems = [], []
        for row in block.iter_rows(named=True):
            if not (problem := row["problem"]):
                try:
                    record, cited = self._record({name: row[name] for name in self.export.columns})
                except ValueError as error:
                    problem = str(error)
                else:
                    references += [(len(records), *work) for work in cited]
                    records.append(record)
            problems.append(problem)
        library = Library(
            pl.DataFrame(list(map(tuple, records)), WORK, orient="row"),
            pl.DataFrame(references, REFERENCE, orient="row"),
        )
        self.references_read += len(references)
        checked = block.with_columns(problem=pl.Series(problems, dtype=pl.String))
        return library, checked.drop_nulls("problem")

    def _record(self, cells: Cells) -> tuple[Work, list[Work]]:
        if any(UNDECODABLE in text for text in cells.values()):
            if self.table.encoding.is_doubtful:
                raise self.table.encoding.doubt(self.name)
            raise ValueError("it has bytes that do not fit the encoding; check --encoding")
        record = _work(self.export.tidy(cells), self._keeps_ids)
        if not (record.doi or record.id or record.title):
            raise ValueError("the record has no DOI, id or title")
        given = self.export.references(cells["references"]) if cells["references"] else []
        cited = [work for work in given if self._names_a_paper(work)]
        if any(len(f"{w.doi}{w.id}".encode()) > LONGEST_KEY for w in (record, *cited)):
            raise ValueError(f"an id is too long for Neo4j's index, over {LONGEST_KEY:,} bytes")
        if len(given) > len(cited):
            self.tally.left_out["references that name no paper"] += len(given) - len(cited)
        return record, cited

    def _names_a_paper(self, work: Work) -> bool:
        if work.doi or work.id:
            return True
        return not self._needs_identifier and len(work.label()) >= _SHORTEST_LABEL


def _first_filled(block: pl.DataFrame, field: str) -> pl.Expr:
    names = [name for name in block.columns if name.startswith(f"{field} ")]
    filled = [pl.col(name).str.strip_chars().replace("", None) for name in names]
    return pl.coalesce(*filled, pl.lit(""))


def _work(cells: Cells, keeps_id: bool) -> Work:
    def text(field: str) -> str:
        return plain_text(cells.get(field, ""))

    return Work(
        doi=as_doi(cells.get("doi", "")),
        id=plain_key(cells.get("id", "")) or None,
        keeps_id=keeps_id,
        title=text("title") or None,
        author=surname(cells.get("authors", "")),
        year=year_in(text("year")),
        journal=text("journal") or None,
        volume=first_number(text("volume")),
        page=first_number(text("page")),
        text=text("abstract") or None,
    )
