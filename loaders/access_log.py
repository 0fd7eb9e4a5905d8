"""Load a web server's logs, where each click's referrer holds the query."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_clicks, preset="access-log")
