"""Makes .venv and installs the project into it: on a sourced ROS 2, or else with ROS's wheels."""

import os
import platform
import shutil
import subprocess
import sys
import sysconfig
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from steps import CHECKOUT, run_step

VENV = CHECKOUT / ".venv"
MADE_FOR = VENV / "made-for.txt"
SOURCED_ROS = os.environ.get("ROS_DISTRO", "")
WITHOUT_ROS = "Without ROS, `pip install .` gives everything but `--ros` and `fly`."


def obstacle() -> str:
    """Why this machine cannot be set up; empty if it can."""
    version = platform.python_version()
    if sys.version_info < (3, 10):  # noqa: UP036
        return f"Python {version} is too old. Name another, as in `make PYTHON=python3.12`."
    if SOURCED_ROS and not _imports("rclpy.node"):
        return (
            f"ROS 2 {SOURCED_ROS} is sourced, but {sys.executable} cannot import its rclpy. "
            "Name the Python that ROS was built for, as in `make PYTHON=/usr/bin/python3`."
        )
    if not SOURCED_ROS and (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        return (
            f"ROS 2's wheels are for Linux on x86-64, and this is {platform.system()} on "
            f"{platform.machine()}. Install ROS 2, source its setup.bash, and run make again."
        )
    if not SOURCED_ROS and sys.version_info >= (3, 14):
        return (
            f"ROS 2's wheels are for Python 3.10 to 3.13, and this is {version}. "
            "Name another, as in `make PYTHON=python3.12`, or source an installed ROS 2."
        )
    present = {
        "g++": shutil.which("c++"),
        "python3-dev": Path(sysconfig.get_path("include"), "Python.h").exists(),
        "python3-venv": find_spec("ensurepip"),
    }
    missing = " ".join(package for package, found in present.items() if not found)
    return f"Tools are missing. On Debian or Ubuntu: apt install {missing}" if missing else ""


def _imports(module: str) -> bool:
    try:
        import_module(module)
    except ImportError:
        return False
    return True


def requirements() -> "list[str]":
    wanted = ["--editable", f"{CHECKOUT}[dask,dev]", "colcon-common-extensions"]
    if not shutil.which("cmake"):
        wanted.append("cmake<4")
    if SOURCED_ROS:
        # ROS's compiled messages need the NumPy that they were built with.
        return [*wanted, f"numpy=={import_module('numpy').__version__}"]
    return [*wanted, "--requirement", str(CHECKOUT / "tools" / "ros-wheels.txt")]


def main() -> None:
    why_not = obstacle()
    if why_not:
        sys.exit(f"{why_not}\n{WITHOUT_ROS}")
    # Inherited from another environment of ROS's wheels, it would leave this one's libraries out.
    os.environ.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)
    made_for = f"{CHECKOUT} {platform.python_version()} {SOURCED_ROS or 'wheels'}\n"
    if not MADE_FOR.exists() or MADE_FOR.read_text() != made_for:
        options = ["--clear"] if MADE_FOR.exists() else []  # never wipe one that a user made
        options += ["--system-site-packages"] if SOURCED_ROS else []
        subprocess.run([sys.executable, "-m", "venv", *options, VENV], check=True)
        MADE_FOR.write_text(made_for)
        (VENV / "COLCON_IGNORE").touch()
    ros = f"for ROS 2 {SOURCED_ROS}" if SOURCED_ROS else "with ROS 2 Jazzy's wheels"
    run_step(
        f"Installing into .venv, {ros} (a few minutes the first time)",
        [VENV / "bin" / "python", "-m", "pip", "install", *requirements()],
        log=VENV / "install.log",
    )


if __name__ == "__main__":
    main()
