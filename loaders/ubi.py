"""Load OpenSearch User Behavior Insights. Give queries and events in one call."""

from _common import run

from graphsim import Client

if __name__ == "__main__":
    run(__doc__, Client.load_clicks, preset="ubi")
