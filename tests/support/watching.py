"""Write and rotate logs as a server and logrotate do, and let the worker look at them."""

import gzip
import os
import shutil
import time
import zipfile

from support.samples import stored_edges


def append(file, text):
    with file.open("a", newline="", encoding="utf-8") as opened:
        opened.write(text)


def rotate(file, number, way):
    """By "rename", "copytruncate", "gzip" or "zip". Returns the rotated file."""
    rotated = file.with_name(f"{file.name}.{number}")
    if way == "copytruncate":
        shutil.copyfile(file, rotated)
        os.truncate(file, 0)
        return rotated
    if way == "zip":
        with zipfile.ZipFile(packed := rotated.with_name(f"{rotated.name}.zip"), "w") as archive:
            archive.write(file, file.name)
        file.unlink()
        return packed
    file.rename(rotated)
    return compress(rotated) if way == "gzip" else rotated


def compress(file):
    packed = file.with_name(f"{file.name}.gz")
    packed.write_bytes(gzip.compress(file.read_bytes()))
    file.unlink()
    return packed


def leave_alone(file, seconds):
    os.utime(file, (time.time() - seconds,) * 2)


def round_of(client, **options):
    """Each job of one round, with its error."""
    reports = client.refresh(**{"watch": "logs", "watch_delay": 0} | options)
    return {report.job: report.error for report in reports}


def clicks(cypher, client):
    return {query: edge["clicks"] for query, _, edge in stored_edges(cypher, client.graph)}
