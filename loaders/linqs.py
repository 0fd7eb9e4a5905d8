"""Load LINQS .cites files, which name the cited paper first."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_citations, preset="linqs")
