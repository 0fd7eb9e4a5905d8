"""The worker: it loads what arrives, subtracts what expires, and keeps results current."""
