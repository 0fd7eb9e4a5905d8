"""Compiled loops: arrays in, arrays out.

Kernels release the GIL and hold no shared state, so callers run blocks of sources on plain
threads or on other machines and get the same numbers.
"""
