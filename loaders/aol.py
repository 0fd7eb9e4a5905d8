"""Load AOL-style logs: AnonID, Query, QueryTime, ItemRank, ClickURL."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_clicks, preset="aol")
