"""run.py, with a stand-in for pip."""

import subprocess

import pytest

import run

OFFLINE = """WARNING: Retrying (Retry(total=0)) after connection broken by 'NewConnectionError(...)'
ERROR: No matching distribution found for numpy>=2.2"""


@pytest.fixture
def pip(tmp_path, monkeypatch):
    """Lists its calls. A call fails if it names a requirement in `failures`, and prints what stands there."""

    class Pip:
        def __init__(self):
            self.calls, self.failures = [], {}
            self.environment = run.Environment(str(tmp_path))

        def __call__(self, command, **options):
            self.calls.append(command)
            output = "".join(text for name, text in self.failures.items() if name in command)
            return subprocess.CompletedProcess(command, 1 if output else 0, output)

    monkeypatch.setattr(run.venv, "create", lambda *arguments, **options: None)
    monkeypatch.setattr(run.subprocess, "call", lambda command: 0)
    monkeypatch.setattr(run.subprocess, "run", stand_in := Pip())
    return stand_in


def test_nothing_is_built_from_source_and_a_second_start_needs_no_pip(pip):
    pip.environment.install(".[dev]")
    assert ["--only-binary=:all:" in call for call in pip.calls] == [True, True]
    pip.environment.install(".[dev]")
    pip.environment.install(".")
    assert len(pip.calls) == 2


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (OFFLINE, "network connection"),
        ("ERROR: No matching distribution found for pyogrio>=0.10", "no ready-built version"),
        (
            "ERROR: Could not install packages due to an OSError: [Errno 28] No space left on device",
            "is full",
        ),
        ("OSError: [Errno 13] Permission denied: 'lib'", "could not be written"),
        ("Could not fetch URL: SSLError(SSLCertVerificationError(...))", "certificate"),
        ("ERROR: Something new", "The message above"),
    ],
)
def test_a_failure_shows_what_pip_said_and_names_its_cause(pip, output, cause):
    pip.failures["."] = output
    with pytest.raises(SystemExit, match=cause) as stopped:
        pip.environment.install(".")
    assert output in str(stopped.value)
    assert not list(pip.environment.folder.iterdir())


def test_a_platform_without_celerite2_still_gets_the_app(pip, capsys):
    assert "celerite2" not in run.floors()
    pip.failures[f"celerite2>={run.floors('fast')['celerite2']}"] = "ERROR: No matching distribution found"
    pip.environment.install(".")
    assert "All pages work without it" in capsys.readouterr().out
    assert (pip.environment.folder / "installed.").is_file()


def test_the_lowest_versions_get_their_own_environment_and_the_quick_tests(pip, tmp_path, monkeypatch):
    started, floors = [], run.floors() | run.floors("fast") | run.floors("dask")
    (tmp_path / "pyproject.toml").write_bytes((run.ROOT / "pyproject.toml").read_bytes())
    (tmp_path / ".venv-lowest").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(run, "ROOT", tmp_path)
    monkeypatch.setattr(run, "start", started.extend)
    run.main(["test", "--lowest"])
    pinned = {each for call in pip.calls for each in call if "==" in each}
    assert pinned == {f"{name}=={version}" for name, version in floors.items()}
    assert ".venv-lowest" in started[0] and started[-1] == "--quick"
