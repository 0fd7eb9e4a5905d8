"""Resolve a load's options into a plan for each step of `ingest`, which never sees the options."""

from dataclasses import fields
from typing import Any, TypeVar

from graphsim.domain.kinds import Kind
from graphsim.ingest.cleaning import CleaningPlan
from graphsim.ingest.layouts.plan import LayoutPlan
from graphsim.ingest.options import LoadOptions, ReadOptions
from graphsim.ingest.reading import LogPlan
from graphsim.ingest.sources import LoadPlan
from graphsim.ingest.tables.table import TablePlan
from graphsim.store.catalog import READER

Plan = TypeVar("Plan")

_ROLES = ("source", "target", "weight", "impressions", "position", "rate", "campaign", "time")
_DETECTED_ROLES = ("user", "event")


def plan_load(options: LoadOptions, reader: int = READER) -> LoadPlan:
    """`reader` is the version that read a stored load, if its files are to be read again."""
    columns = {role: getattr(options, role, None) for role in _ROLES}
    # A kind of load that has no flag to switch such a column off must not look for it.
    columns |= {role: getattr(options, role, "none") for role in _DETECTED_ROLES}
    columns["ctr"] = "none" if columns["rate"] else None  # --rate stands for both kinds of rate
    named = {role: at for role, at in columns.items() if at}
    cleaning, window = plan_for(CleaningPlan, options), options.keep if options.time else None
    is_laid_out = options.target or options.delimiter or getattr(options, "preset", None)
    may_be_access_log = options.kind is Kind.CLICKS and not is_laid_out
    return LoadPlan(
        options.member,
        plan_for(TablePlan, options, may_be_access_log=may_be_access_log),
        plan_for(LayoutPlan, options, columns=named, is_before_version_5=reader < 5),
        plan_for(
            LogPlan, options, cleaning=cleaning, window=window, reads_times=options.stores_times
        ),
    )


def plan_for(plan: type[Plan], options: ReadOptions, **derived: Any) -> Plan:
    """Fill a dataclass from the options of the same names. Its other fields keep their defaults."""
    names = [field.name for field in fields(plan)]  # type: ignore[arg-type]
    chosen = {name: getattr(options, name) for name in names if hasattr(options, name)}
    return plan(**chosen, **derived)
