"""Read the usual file: a table whose columns give each row's source, target and numbers."""

from collections.abc import Iterator

import polars as pl

from graphsim.domain.kinds import Kind
from graphsim.errors import InputError
from graphsim.ingest.layouts import names as called
from graphsim.ingest.layouts.body import body
from graphsim.ingest.layouts.columns import Columns, Role, map_columns
from graphsim.ingest.layouts.counts import (
    check_all_clicked,
    has_numbering_named_as_weight,
    unnamed_weight,
)
from graphsim.ingest.layouts.doi_keys import doi_keys
from graphsim.ingest.layouts.events import Events, event_column, kinds_of_event, sorted_events
from graphsim.ingest.layouts.filters import RowFilter
from graphsim.ingest.layouts.header import header_notes
from graphsim.ingest.layouts.item_names import unnamed_items
from graphsim.ingest.layouts.known import TOTALS, FileLayout, is_unnamed
from graphsim.ingest.layouts.list_cells import (
    NO_ID,
    ListCells,
    list_cells,
    query_lists,
    unread_beside,
)
from graphsim.ingest.layouts.names import simple, words
from graphsim.ingest.layouts.numbering import rank_columns
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.layouts.source import Rule, Source, Tally, trimmed
from graphsim.ingest.layouts.users import first_id, user_columns
from graphsim.ingest.opening.files import InputFile
from graphsim.ingest.tables.graph_formats import Links
from graphsim.ingest.tables.table import NamedColumns

BY_CAMPAIGN, WHOLE_IDS, MERGE_DOIS = "campaign", "--whole-ids", "--merge-dois"
"""These name the rules that change keys."""
_ENDS = ("source", "target")


class MappedSource(Source):
    def __init__(
        self, file: InputFile, columns: Columns, layout: FileLayout, plan: LayoutPlan
    ) -> None:
        roles, table = layout.roles_with(plan), columns.table
        self._columns, self._layout, self._plan = columns, layout, plan
        self._positions = map_columns(columns, roles, layout.hint)
        ends = self._positions["source"], self._positions["target"]
        sheet = table.description if table.sheet else ""
        super().__init__(file, table, (sheet, _places(columns, ends)))
        self.was_misread_before_5 = layout.kind.two_sided and bool(table.opened_list)
        self._check_sides()
        if layout.kind is Kind.ITEMS and not ("target" in plan.columns or plan.is_before_version_5):
            self.assumed += unnamed_items(columns, ends[1])
        self._filter = RowFilter(self, plan.where, plan.decimal)
        self.digest += self._filter.digest_suffix
        for name, column in self._filter.columns.items():
            self._positions[name] = columns.chosen(column, "--where")[0]
        if time := plan.columns.get("time"):
            self._take("time", columns.chosen(time, "--time")[0], "--time")
        self._users = self._find_users()
        self._events = self._find_events()
        self._find_weight(roles)
        self._drop_needless_numbers()
        self._find_aliases()
        self._offer_position(roles)
        self._lists = self._find_lists()
        self._describe(roles)
        self.holds_ratings = "rating" in self._positions
        self.was_misread |= bool(self._events or self._lists) or isinstance(table, Links)
        if isinstance(table, NamedColumns):  # set now, as a skipped file's rows are never read
            table.was_misread |= not table.long_numbers.isdisjoint(ends)

    def _check_sides(self) -> None:
        if self.table.two_sided and not self._layout.kind.two_sided:
            raise InputError(
                f"{self.name} links two kinds of node that are numbered apart, so its ids would "
                "be mixed up. Load it with 'graphsim load items', without --links."
            )

    def _with_roles(self) -> dict[str, int]:
        """Return the columns that have a role. A column that only --where names is still free."""
        filtered = self._filter.columns
        return {name: at for name, at in self._positions.items() if name not in filtered}

    def _taken(self) -> set[int]:
        return set(self._with_roles().values())

    def _find_users(self) -> list[str]:
        """Find the columns of users' ids, and return the names that they have in a block."""
        chosen = self._plan.columns.get("user")
        found = user_columns(self._columns, self._layout, self._taken(), chosen)
        users = {f"user_{place}": at for place, at in enumerate(found)}
        for name, at in users.items():
            self._take(name, at, "--user")
        return list(users)

    def _take(self, name: str, at: int, flag: str) -> None:
        if at in self._taken():
            raise InputError(
                f"{self.name}: {flag} names a column that is read as something else. "
                f"{self._columns.listing()}"
            )
        self._positions[name] = at

    def _find_events(self) -> Events | None:
        columns, kind = self._columns, self._layout.kind
        chosen = self._plan.columns.get("event")
        at = event_column(columns, self._positions, self._taken(), chosen)
        if at is None:
            return None
        is_filtered = at in self._positions.values()
        self._positions["event"] = at
        blocks = (self._wanted(block, Tally()) for block in body(columns, self._positions, Tally()))
        counts = kinds_of_event(blocks)
        counts.update(dict.fromkeys(self.file.inherited.events or (), 0))
        events = sorted_events(columns, at, counts, kind, is_filtered)
        if events:
            self.events = [*events.clicks, *events.impressions]
            self.assumed.append(
                f"in {columns.describe(at)!r}, clicks are {events.clicks} and impressions "
                f"{events.impressions}; --event none counts every row as a click"
            )
        return events

    def _find_weight(self, roles: list[Role]) -> None:
        columns, positions = self._columns, self._positions
        role = next((role for role in roles if role.name == "weight"), None)
        if not role or role.chosen or self._layout.knows_every_column:
            return
        follows_from_rate = "impressions" in positions and {"rate", "ctr"} & set(positions)
        if "weight" not in positions and not follows_from_rate:
            kind, known = self._layout.kind, self._with_roles()
            self.had_rank_as_weight = has_numbering_named_as_weight(columns, known, kind)
            if (at := unnamed_weight(columns, known, kind, self.assumed)) is not None:
                positions["weight"] = at
            elif kind is Kind.CLICKS and not self._events:
                check_all_clicked(columns, set(positions.values()))
        if "weight" in positions and not role.default:
            plain_names = (*role.usual, role.name)
            self.was_misread = simple(columns.name(positions["weight"])) not in plain_names

    def _drop_needless_numbers(self) -> None:
        roles = self._positions.keys()
        if "impressions" in roles and not roles & {"weight", "rate", "ctr"}:
            raise InputError(
                f"{self.name} has impressions but no known column of clicks. Name it with "
                "--weight, or pass --impressions none if every row is one click."
            )
        if "rate" in roles or {"weight", "impressions"} <= roles:
            self._positions.pop("ctr", None)
        if not self._can_use_positions():
            self._positions.pop("position", None)

    def _can_use_positions(self) -> bool:
        """Positions correct a click rate that is worked out from impressions."""
        roles = self._positions.keys()
        has_impressions = "impressions" in roles or bool(self._events and self._events.impressions)
        return has_impressions and not roles & {"rate", "ctr"}

    def _offer_position(self, roles: list[Role]) -> None:
        is_open = any(role.name == "position" and not role.chosen for role in roles)
        if not is_open or "position" in self._positions or not self._can_use_positions():
            return
        if ranks := rank_columns(self._columns, self._with_roles()):
            flag = self._columns.as_flag(ranks[0])
            self.assumed.append(
                f"the column {flag} may hold each result's position; --position {flag} corrects "
                "the click rates for it"
            )

    def _find_aliases(self) -> None:
        columns, positions = self._columns, self._positions
        for alias in self._layout.aliases:
            if alias.of_role is None:
                if found := columns.named(alias.names):
                    positions[alias.name] = found[0]
            elif alias.of_role in positions:
                name = columns.name(positions[alias.of_role])
                if not {simple(name), *words(name)}.isdisjoint(alias.names):
                    positions[alias.name] = positions[alias.of_role]
        chosen = self._plan.columns.get("campaign")
        if chosen != "none" and (chosen or "ad_group" in positions):
            role = Role("campaign", called.CAMPAIGN, chosen=chosen, ordered=True)
            positions |= map_columns(columns, [role], "")
        if "ad_group" in positions and "campaign" not in positions:
            self.assumed.append("with no campaign, ad groups of the same name are taken as one")

    def _find_lists(self) -> ListCells | None:
        columns, positions, chosen = self._columns, self._positions, self._plan.list_separator
        # A query may hold any marks, and [brackets] are an exact-match keyword.
        is_text = self._layout.kind is Kind.CLICKS and not columns.holds_lists(positions["source"])
        roles = ("target",) if is_text else _ENDS
        is_old = self._plan.is_before_version_5
        if columns.name(positions["target"]).endswith(":token_seq") and not is_old:  # RecBole's
            chosen = chosen or "space"
        found = [lists for role in roles if (lists := list_cells(columns, positions, role, chosen))]
        if is_text and not is_old and (keywords := query_lists(columns, positions, chosen)):
            found = [keywords] if chosen else [keywords, *found]
            self.was_misread_before_5 = True
        if len(found) > 1:
            raise InputError(
                f"{self.name}: both the source and the target are lists. Write one link a row, "
                "or pass --list-separator none."
            )
        if found and not columns.holds_lists(at := positions[found[0].role]):
            self.assumed.append(found[0].note(columns.describe(at)))
        return found[0] if found else None

    def _describe(self, roles: list[Role]) -> None:
        columns, positions = self._columns, self._positions
        shown = (*(role.name for role in roles), "campaign", "event", "time")
        self.mapping = {n: columns.describe(positions[n]) for n in shown if n in positions}
        if self._users:
            described = (columns.describe(positions[name]) for name in self._users)
            self.mapping["user"] = " or else ".join(described)
        if self._events and self._events.impressions:
            self.mapping["impressions"] = "impression events"
        unread = (at for at in range(columns.width) if at not in positions.values())
        self.unread = [columns.describe(at) for at in unread if columns.values(at)]
        if self._lists:
            self.assumed += unread_beside(columns, positions[self._lists.role], self._layout.kind)
        if columns.header_line:
            self.format += f", header in line {columns.header_line}"
        if self._plan.header is None:
            self.assumed += header_notes(columns, roles)
        is_overruled = "source" in self._plan.columns or (self._layout.positions and columns.names)
        if self._layout.assumption and not is_overruled:
            self.assumed.append(self._layout.assumption)

    def _wanted(self, block: pl.DataFrame, tally: Tally) -> pl.DataFrame:
        if "campaign" in block.columns:
            block = tally.rekeyed(block, "target", _within_campaign(), BY_CAMPAIGN)
        block = self._filter(tally.without(block, TOTALS, even_if_bad=True), tally)
        for rule in self._layout.left_out:
            block = tally.without(block, rule)
        for role in _ENDS:
            if self._is_in_opened_list(role):
                block = tally.without(block, Rule(NO_ID, pl.col(role).is_null()))
        return block

    def _is_in_opened_list(self, role: str) -> bool:
        opened = self.table.opened_list
        return bool(opened) and self._columns.name(self._positions[role]).startswith(f"{opened}.")

    def _blocks(self, repeat: int) -> Iterator[pl.DataFrame]:
        tally = self.tally
        for block in body(self._columns, self._positions, tally):
            block = self._wanted(block, tally)
            if self._users:
                block = block.with_columns(user=first_id(self._users))
            if self._events:
                block = self._events.weighed(block, tally)
            if self._lists:
                block = self._lists.expanded(block, tally)
            if "mutual" in block.columns:
                block = self._with_both_directions(block)
            if self._plan.whole_ids:
                for role in ("target",) if self._layout.kind is Kind.CLICKS else _ENDS:
                    whole = pl.col(role).str.replace(r"^\s*(\d+)\.0+\s*$", "$1")
                    block = tally.rekeyed(block, role, whole, WHOLE_IDS)
            if self._plan.merge_dois:
                for role in _ENDS:
                    block = tally.rekeyed(block, role, doi_keys(pl.col(role)), MERGE_DOIS)
            for rule in self._layout.remarks:
                tally.remark(block, rule)
            yield block

    def _with_both_directions(self, block: pl.DataFrame) -> pl.DataFrame:
        mutual, kind = pl.col("mutual"), self._layout.kind
        if kind is Kind.CITATIONS:
            self.tally.remark(
                block, Rule("links with no direction, in {rows}, go both ways", mutual)
            )
            back = block.filter(mutual, pl.col("source") != pl.col("target"))
            return pl.concat([block, back.with_columns(source="target", target="source")])
        if kind.two_sided:
            text = "the first end of a link with no direction is taken as its source, in {rows}"
            self.tally.remark(block, Rule(text, mutual))
        return block


def _places(columns: Columns, ends: tuple[int, int]) -> tuple[int, ...]:
    """Number the columns as before any list was opened, so that a loaded file keeps its digest."""
    outer = columns.table.outer_names
    names = [columns.names[at] for at in ends] if outer else []
    return tuple(map(outer.index, names)) if names and set(names) <= set(outer) else ends


def _within_campaign() -> pl.Expr:
    group = pl.when(is_unnamed("target")).then(pl.lit("(no ad group)")).otherwise(trimmed("target"))
    key = pl.format("{} > {}", trimmed("campaign"), group)
    return pl.when(is_unnamed("campaign")).then("target").otherwise(key)
