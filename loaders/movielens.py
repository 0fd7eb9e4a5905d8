"""Load MovieLens ratings, separated by tabs, :: or commas."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_items, preset="movielens")
