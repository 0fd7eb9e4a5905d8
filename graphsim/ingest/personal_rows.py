"""Count the rows whose query holds personal details, or drop them. No message quotes such rows."""

from dataclasses import dataclass

import polars as pl

from graphsim.text.personal import is_personal

_DETAILS = "an e-mail address, a phone or card number or a street address"


@dataclass
class PersonalRows:
    count: int = 0
    are_dropped: bool = False

    def screened(self, edges: pl.DataFrame) -> pl.DataFrame:
        found = is_personal(edges["source"])
        self.count += int(found.sum())
        return edges.filter(~found) if self.are_dropped else edges

    def masked(self, preview: list[dict[str, object]]) -> list[dict[str, object]]:
        if not self.count:
            return preview
        found = is_personal(pl.Series([row["source"] for row in preview], dtype=pl.String))
        pairs = zip(preview, found, strict=True)
        return [row | {"source": "(personal)"} if personal else row for row, personal in pairs]

    def remarks(self) -> list[str]:
        if not self.count:
            return []
        if self.are_dropped:
            return [f"Left out rows whose query holds {_DETAILS}: {self.count:,}"]
        return [
            f"Rows whose query holds {_DETAILS}: {self.count:,}. They are loaded, but kept out of "
            "lists and exports; --drop-personal leaves them out of the database too"
        ]
