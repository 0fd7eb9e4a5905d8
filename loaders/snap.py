"""Load SNAP edge lists: from, to, with # comments."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_citations, preset="snap")
