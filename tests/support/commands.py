"""Running the command line, in the tests' own process or in a new one."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from clearway.cli.main import run


class Ending(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def command(*arguments):
    """Run `clearway` with these arguments in this process. An error that would be a traceback is raised."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = run([str(argument) for argument in arguments])
    return Ending(status, out.getvalue(), err.getvalue())


def python(code, *arguments, **options):
    """Run Python code in a new process, with `arguments` as its command line."""
    line = [sys.executable, "-c", code, *map(str, arguments)]
    ended = subprocess.run(line, capture_output=True, text=True, timeout=300, **options)
    return Ending(ended.returncode, ended.stdout, ended.stderr)
