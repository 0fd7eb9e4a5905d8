"""Tell which records and references mean the same paper."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from graphsim.ingest.literature.work import Work
from graphsim.text.words import plain_words, squashed

BY_DOI, BY_ID, BY_TITLE, BY_PLACE = "by_doi", "by_id", "by_title", "by_volume_and_page"
OPENALEX_PREFIX = "https://openalex.org/"
_SHORTEST_TITLE = 8
_TELLING_TITLE = 20
"""A title of fewer letters, such as "Introduction", counts only with the same first author."""
_AUTHOR_LETTERS = 6
_ANY_YEAR = "any"
_PHRASE_END = re.compile(r"[,.;?()“”\"]")

_Mark = tuple[object, ...]


@dataclass(eq=False)
class Paper:
    works: list[Work] = field(default_factory=list)
    """Its records in the order of loading, or else the references to it."""
    has_record: bool = False

    @property
    def doi(self) -> str | None:
        return next((work.doi for work in self.works if work.doi), None)

    @property
    def ids(self) -> list[str]:
        return list(dict.fromkeys(work.id for work in self.works if work.id))

    def key(self) -> str:
        first = self.works[0]
        if first.keeps_id and first.id:
            return first.id
        return self.doi or next(iter(self.ids), None) or first.label()


class Papers:
    """Add all records first, and then the references, those with an identifier first."""

    def __init__(self) -> None:
        self.all: list[Paper] = []
        self._by_doi: dict[str, Paper] = {}
        self._by_id: dict[str, Paper] = {}
        self._by_mark: dict[_Mark, list[Paper]] = defaultdict(list)
        self._title_starts: set[_Mark] = set()

    def add_record(self, work: Work) -> Paper:
        mark = _title_mark(work)
        paper = self._identified(work)[0] or self._only(mark, work)
        paper = self._joined(paper or self._new(has_record=True), work)
        if mark:
            self._index((BY_TITLE, _ANY_YEAR, mark[-1]), paper)
        if work.title:
            self._title_starts.add((work.year, squashed(work.title)[:_SHORTEST_TITLE]))
        if work.author and work.volume:
            self._index(_volume_mark(work), paper)
        return paper

    def add_reference(self, work: Work) -> tuple[Paper, str]:
        """Return the paper that is meant, and how it was found."""
        paper, how = self._identified(work)
        if not paper:
            paper, how = self._described(work)
        if paper and paper.has_record:
            self._note_identifiers(paper, work)
            return paper, how
        return self._joined(paper or self._new(has_record=False), work), how

    def _identified(self, work: Work) -> tuple[Paper | None, str]:
        if work.doi in self._by_doi:
            return self._by_doi[work.doi], BY_DOI
        return self._by_id.get((work.id or "").removeprefix(OPENALEX_PREFIX)), BY_ID

    def _described(self, work: Work) -> tuple[Paper | None, str]:
        """Prefer a record to a paper that is known only from other references."""
        found = [
            *((self._only(mark, work), BY_TITLE) for mark in self._titles_in(work)),
            (self._only(_place_mark(work), work), BY_PLACE),
            (self._in_same_volume(work), BY_PLACE),
        ]
        papers = [(paper, how) for paper, how in found if paper]
        return max(papers, key=lambda pair: pair[0].has_record, default=(None, ""))

    def _titles_in(self, work: Work) -> Iterator[_Mark]:
        """Yield the reference's title, and each run of whole phrases that may be a record's."""
        if mark := _title_mark(work):
            yield mark
            # Where either side lacks a year, the title must do.
            yield BY_TITLE, None if work.year else _ANY_YEAR, mark[-1]
        phrases = list(filter(None, map(squashed, _PHRASE_END.split(work.text or ""))))
        for start in range(len(phrases) if work.year else 0):
            opening = "".join(phrases[start : start + _SHORTEST_TITLE])[:_SHORTEST_TITLE]
            if (work.year, opening) in self._title_starts:
                for end in range(len(phrases), start, -1):
                    yield BY_TITLE, work.year, "".join(phrases[start:end])

    def _in_same_volume(self, work: Work) -> Paper | None:
        """Many journals number their articles, and Scopus then cites only the volume."""
        if work.page or work.title or not (work.journal and work.author and work.volume):
            return None
        papers = [
            paper
            for paper in self._by_mark.get(_volume_mark(work), ())
            if any(_abbreviates(work.journal, record.journal or "") for record in paper.works)
        ]
        return papers[0] if len(papers) == 1 and not _conflict(papers[0], work) else None

    def _only(self, mark: _Mark | None, work: Work) -> Paper | None:
        """Return the paper that has the mark and fits the work, unless there are several."""
        if mark is None:
            return None
        papers = [paper for paper in self._by_mark.get(mark, ()) if not _conflict(paper, work)]
        if mark[0] == BY_TITLE:
            is_telling = len(str(mark[-1])) >= _TELLING_TITLE
            if not (is_telling and mark[-1] == squashed(work.title or "")):
                papers = [paper for paper in papers if _has_author(paper, work, is_telling)]
        papers = [paper for paper in papers if paper.has_record] or papers
        return papers[0] if len(papers) == 1 else None

    def _new(self, has_record: bool) -> Paper:
        self.all.append(Paper(has_record=has_record))
        return self.all[-1]

    def _joined(self, paper: Paper, work: Work) -> Paper:
        paper.works.append(work)
        self._note_identifiers(paper, work)
        for mark in filter(None, (_title_mark(work), _place_mark(work))):
            self._index(mark, paper)
        return paper

    def _note_identifiers(self, paper: Paper, work: Work) -> None:
        if work.doi:
            self._by_doi.setdefault(work.doi, paper)
        if work.id:
            self._by_id.setdefault(work.id.removeprefix(OPENALEX_PREFIX), paper)

    def _index(self, mark: _Mark, paper: Paper) -> None:
        if paper not in self._by_mark[mark]:
            self._by_mark[mark].append(paper)

    def ids(self) -> dict[str, Paper]:
        return self._by_id


def _title_mark(work: Work) -> _Mark | None:
    title = squashed(work.title or "")
    return (BY_TITLE, work.year, title) if len(title) >= _SHORTEST_TITLE else None


def _place_mark(work: Work) -> _Mark | None:
    if work.author and work.year and work.volume and work.page:
        return (*_volume_mark(work), work.page)
    return None


def _volume_mark(work: Work) -> _Mark:
    return BY_PLACE, _author(work), work.year, work.volume


def _author(work: Work) -> str:
    return (work.author or "")[:_AUTHOR_LETTERS]


def _conflict(paper: Paper, work: Work) -> bool:
    """Two DOIs are two papers, and so are two ids from one database."""
    if work.doi and paper.doi and work.doi != paper.doi:
        return True
    return any(_id_shape(work.id) == _id_shape(other) for other in paper.ids) if work.id else False


def _id_shape(id: str) -> str:
    return re.sub(r"[\da-fX]+", "0", id)


def _has_author(paper: Paper, work: Work, may_be_unknown: bool) -> bool:
    authors = {_author(other) for other in paper.works if other.author}
    return _author(work) in authors if authors and work.author else may_be_unknown


def _abbreviates(short: str, full: str) -> bool:
    """Compare first letters, since "Jpn. J." stands for "Japanese Journal"."""
    letters, full_letters = (
        "".join(word[0] for word in plain_words(text)) for text in (short, full)
    )
    remaining = iter(full_letters)
    return letters[:1] == full_letters[:1] != "" and all(letter in remaining for letter in letters)
