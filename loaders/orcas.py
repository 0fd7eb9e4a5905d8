"""Load ORCAS: query id, query, document id, URL, with no header."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_clicks, preset="orcas")
