"""Put files into a graph: its edges, titles and bid terms."""
