"""Run one Neo4j per GRAPHSIM_HOME as a process of its own."""

import os
import re
import secrets
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs
import psutil
from filelock import FileLock

from graphsim.errors import DatabaseError
from graphsim.runtime import progress
from graphsim.server import config
from graphsim.server.java import find_java
from graphsim.server.releases import RELEASES, Release, chosen_release
from graphsim.server.staging import Staging

START_SECONDS = 600  # recovery after a crash replays the transaction log
STOP_SECONDS = 120
ADMIN_TOOL = "org.neo4j.cli.AdminTool"


@dataclass(frozen=True)
class RunningServer:
    pid: int
    uri: str
    password: str = field(repr=False)
    username: str = "neo4j"


class LocalServer:
    def __init__(self, home: Path | None = None) -> None:
        chosen = home or os.environ.get("GRAPHSIM_HOME") or platformdirs.user_data_dir("graphsim")
        self.home = Path(chosen).expanduser().resolve()
        self.folder = self.home / "neo4j"
        self.log = self.folder / "logs" / "neo4j.log"
        self._console = self.folder / "console.log"
        self._conf = self.folder / "conf" / "neo4j.conf"
        self._password = self.folder / "password"
        self._home_flag = f"--home-dir={self.folder}"
        self.staging = Staging(self.folder)
        self.lock_file = self.folder / "start.lock"
        """Held while the server is started, stopped or paused."""
        self._lock = FileLock(self.lock_file)

    def status(self) -> RunningServer | None:
        """Return the running server, or None if it is not up and answering."""
        process = self._process()
        return self._running(process) if process else None

    def start(self) -> RunningServer:
        """Start the server unless it runs already, and wait until it answers."""
        if running := self.status():
            return running
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with self._lock:
            # A process that does not answer is still starting, or is shutting down.
            if (process := self._process()) and (running := self._wait_for(process)):
                return running
            return self._started(self._launch())

    def stop(self) -> bool:
        """Stop the server cleanly. Return False if it was not running."""
        if not self.folder.is_dir():
            return False
        with self._lock:
            process = self._process()
            if not process:
                return False
            with suppress(psutil.NoSuchProcess), progress.step("Stopping Neo4j"):
                process.terminate()
                deadline = time.monotonic() + STOP_SECONDS
                while _is_alive(process):
                    if time.monotonic() > deadline:
                        process.kill()
                    time.sleep(0.05)
        return True

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the server for a block, while other commands wait. Then restart it, if it ran."""
        with self._lock:
            process = self._process()
            command = process.cmdline() if process else None
            try:
                self.stop()
                self.staging.recover()
                yield
            finally:
                self.stop()  # an interrupt may have cut the first stop short
                if command:
                    self.staging.recover()
                    self._started(self._spawn(command))

    def running_release(self) -> Release | None:
        process = self._process()
        words = process.cmdline() if process else []
        return next((release for release in RELEASES if release.main_class in words), None)

    def last_uri(self) -> str:
        return f"bolt://127.0.0.1:{self._last_port()}"

    def take_import(self, write_mark: str) -> bool:
        """Stop, and swap in the staged database. Return False if data came in since the mark."""
        with self._lock:
            self.stop()
            if self.staging.write_mark() != write_mark:
                return False
            self.staging.publish()
        return True

    def extra_settings(self) -> config.Settings:
        return config.extra_settings(self.home / "extra.conf")

    def java_command(self) -> list[str]:
        """Return the Java command up to the main class. Neo4j's jars are fetched on first use."""
        from graphsim.server.fetch import fetch

        release, flags = chosen_release(), config.jvm_flags(self.extra_settings())
        java = find_java(release)
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        class_path = self.folder / "class-path.args"
        arguments = _java_arguments("-cp", os.pathsep.join(map(str, fetch(release))))
        if not class_path.exists() or class_path.read_text() != arguments:  # it may be in use
            class_path.write_text(arguments)
        return [java, *flags, f"@{class_path}"]

    def _process(self) -> psutil.Process | None:
        # Found by its command line: unlike a pid file, that cannot go stale.
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                words = process.cmdline()
                if self._home_flag in words and any(w.startswith("org.neo4j.") for w in words):
                    return process
        return None

    def _running(self, process: psutil.Process) -> RunningServer | None:
        port = self._last_port()
        if not port or not _is_listening(port):  # Bolt opens last, once the databases are up
            return None
        return RunningServer(process.pid, self.last_uri(), self._read_password())

    def _started(self, process: psutil.Process) -> RunningServer:
        if running := self._wait_for(process):
            return running
        logs = (
            path.read_text(errors="replace") for path in (self.log, self._console) if path.exists()
        )
        lines = [line for log in logs for line in log.splitlines()]
        causes = [line for line in lines if line.strip() and not line.startswith("\t")]
        raise DatabaseError(
            f"The local Neo4j stopped while starting. Its last words (more in {self.log}):\n"
            + "\n".join(line[:400] for line in causes[-4:])
        )

    def _wait_for(self, process: psutil.Process) -> RunningServer | None:
        deadline = time.monotonic() + START_SECONDS
        with progress.step("Starting Neo4j"):
            while _is_alive(process):
                if running := self._running(process):
                    return running
                if time.monotonic() > deadline:
                    raise DatabaseError(
                        f"The local Neo4j (pid {process.pid}) did not answer in {START_SECONDS} "
                        f"seconds. See {self.log}; 'graphsim db stop' ends it."
                    )
                time.sleep(0.1)
        return None

    def _launch(self) -> psutil.Process:
        release, extra, command = chosen_release(), self.extra_settings(), self.java_command()
        self.staging.recover()
        self._conf.parent.mkdir(exist_ok=True)
        port = config.chosen_port(extra)
        if port and _is_listening(port):  # that server would be mistaken for ours
            raise DatabaseError(f"The port {port} is in use. Choose another in extra.conf.")
        port = port or _free_port(self._last_port())
        self._conf.write_text(config.neo4j_conf(release, port, extra))
        if not (self.folder / "data" / "databases" / "system").exists():
            self._set_first_password(command)
        self._read_password()
        folders = self._home_flag, f"--config-dir={self._conf.parent}"
        return self._spawn([*command, release.main_class, *folders])

    def _spawn(self, command: list[str]) -> psutil.Process:
        self.log.unlink(missing_ok=True)
        with self._console.open("wb") as console:
            return psutil.Popen(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def _set_first_password(self, command: list[str]) -> None:
        password = secrets.token_hex(20)
        _write_private(self._password, password)
        # Java reads these arguments from a file, which keeps the password out of `ps`.
        arguments = self.folder / "password.args"
        tool = (ADMIN_TOOL, "dbms", "set-initial-password", password)
        _write_private(arguments, _java_arguments(*tool))
        try:
            admin = subprocess.run(
                [*command, f"@{arguments}"],
                env=os.environ
                | {"NEO4J_HOME": str(self.folder), "NEO4J_CONF": str(self._conf.parent)},
                capture_output=True,
                text=True,
            )
        finally:
            arguments.unlink()
        if admin.returncode:
            said = (admin.stdout + admin.stderr).replace(password, "***")[:600]
            raise DatabaseError(f"Could not set up the local Neo4j in {self.folder}: {said}")

    def _read_password(self) -> str:
        if not self._password.exists():
            raise DatabaseError(
                f"The local Neo4j's password file {self._password} is gone. Restore it, or set "
                "GRAPHSIM_HOME to a new folder to begin with an empty database."
            )
        return self._password.read_text().strip()

    def _last_port(self) -> int:
        conf = self._conf.read_text() if self._conf.exists() else ""
        match = re.search(r"^server\.bolt\.listen_address=.*:(\d+)$", conf, re.MULTILINE)
        return int(match[1]) if match else 0


def _is_alive(process: psutil.Process) -> bool:
    try:
        # The main thread of a dying JVM is a zombie while other threads still hold the store.
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.NoSuchProcess:
        return False


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _free_port(preferred: int) -> int:
    """Return a free port, `preferred` if possible, so that other clients keep their address."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", preferred))
        except OSError:
            probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _java_arguments(*arguments: str) -> str:
    escaped = (argument.replace("\\", "\\\\").replace('"', '\\"') for argument in arguments)
    return "".join(f'"{argument}"\n' for argument in escaped)


def _write_private(path: Path, text: str) -> None:
    path.touch(mode=0o600)
    path.write_text(text)
