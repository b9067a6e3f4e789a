import json
import re
import subprocess
import sys

import pytest
from support.missions import small_text
from support.web import ANY_PORT, PATIENCE_S, VARIABLES, ask, eventually
from typer.testing import CliRunner

from rendezvous_planner.cli.main import build_app
from rendezvous_planner.errors import InputError
from rendezvous_planner.world.settings.address import Address


def test_it_makes_its_tokens_obeys_the_page_and_writes_no_token(tmp_path, monkeypatch):
    for variable in VARIABLES:
        monkeypatch.delenv(variable, raising=False)
    mission, out = tmp_path / "mission.yaml", tmp_path / "out"
    mission.write_text(small_text())
    command = [sys.executable, "-m", "rendezvous_planner", "simulate", mission, "--json"]
    command += ["--console-url", ANY_PORT, "--out", out, "--set", "uas.launch=when_best"]
    command += ["--set", "uas.takeoff={duration_s: 1, energy_j: 500}"]
    command += ["--set", "routes=[{name: far, points: [[-3000, 200], [700, 200]]}]"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            links = process.stderr.readline() + process.stderr.readline()
            (url, operator), (_, driver) = re.findall(r"(http://[\d.:]+)/(\w{32})/", links)
            address, page = Address.parse(url), f"/{operator}/operator"
            for phase, order in (("idle", "start"), ("waiting", "abort")):
                eventually(lambda now=phase: ask(address, f"{page}/state").json["phase"] == now)
                assert ask(address, f"{page}/{order}", "POST").status == 200
            summary = json.loads(process.communicate(timeout=PATIENCE_S)[0])
        finally:
            process.kill()
    assert (process.returncode, summary["outcome"], summary["reason"]) == (
        0,
        "aborted",
        "requested",
    )
    written = b"".join(path.read_bytes() for path in out.rglob("*.*"))
    assert b"<html" in written
    assert [token for token in (operator, driver) if token.encode() in written] == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["--console", "--ros"], "sim.launch.py"), (["--console-url", "8642"], "HOST:PORT")],
)
def test_a_console_that_cannot_be_had_is_refused_before_any_file(tmp_path, arguments, words):
    out = tmp_path / "out"
    result = CliRunner().invoke(build_app(), ["simulate", "paper", "--out", str(out), *arguments])
    assert isinstance(result.exception, InputError)
    assert words in str(result.exception)
    assert not out.exists()
