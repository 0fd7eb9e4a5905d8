"""Load search-console reports that have both the query and the page."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_clicks, preset="search-console")
