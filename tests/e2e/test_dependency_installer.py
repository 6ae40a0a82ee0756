"""deploy/install-dependencies, with stand-ins for the package tools."""
import re
import shutil

import pytest

from harness import ROOT

INSTALLER = ROOT / "deploy/install-dependencies"


@pytest.fixture
def system(cluster):
    """Makes a PATH that has these scripts and a few plain tools, and runs the installer on it."""
    def run(scripts, *sets, status=0):
        for name, script in scripts.items():
            cluster.write(f"bin/{name}", f"#!/bin/sh\n{script}\n").chmod(0o755)
        (cluster.folder / "bin").mkdir(exist_ok=True)
        for name in ["env", "fold", "sed"]:
            (cluster.folder / "bin" / name).symlink_to(shutil.which(name))
        return cluster.run(["env", f"PATH={cluster.folder}/bin", shutil.which("bash"), INSTALLER, *sets],
                           status=status)
    return run


def debian(installed):
    return {"apt-get": 'echo "apt-get $*"', "sudo": 'exec "$@"',
            "dpkg-query": f"printf '%s\\n' {' '.join(repr(line) for line in installed)}"}


def test_only_what_is_missing_is_installed(system):
    shown = system(debian(["installed file", "config-files dpkg-dev"]), "package").stdout
    assert "Installing with apt-get: dpkg-dev\n" in shown
    assert re.search(r"^apt-get .* install .* dpkg-dev$", shown, re.M)


def test_it_is_silent_when_nothing_is_missing(system):
    assert system(debian(["installed file", "installed dpkg-dev"]), "package").stdout == ""


def test_another_system_gets_the_list(system):
    advice = system({}, "build", status=1).stderr
    assert "libnanomsg-dev" in advice and "UNQL_SKIP_INSTALL=1" in advice
