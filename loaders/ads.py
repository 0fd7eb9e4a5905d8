"""Load an ad platform's search-term reports."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_clicks, preset="ads")
