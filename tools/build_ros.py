"""Builds the ROS package with colcon, into the virtual environment that runs this script.

The sources stay in the checkout, so only a change of messages or launch files needs it again.
"""

import os
import re
import sys
import sysconfig
from pathlib import Path

from steps import CHECKOUT, run_step

VENV = Path(sys.prefix)
WORK = VENV / "colcon"
GENERATED = Path("lib", "rendezvous_planner", "python")

# Wheels of ROS set the library path themselves. A sourced ROS needs these lines in `activate`.
ACTIVATION = """
# rendezvous_planner's messages and launch files
export AMENT_PREFIX_PATH="$VIRTUAL_ENV${AMENT_PREFIX_PATH:+:$AMENT_PREFIX_PATH}"
export LD_LIBRARY_PATH="$VIRTUAL_ENV/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"
"""


def repair_wheels() -> None:
    """The wheels' CMake files name the include folders of the machine that built them."""
    import numpy

    ours = f'"{sysconfig.get_path("include")};{numpy.get_include()}"'
    for path in VENV.glob("share/*/cmake/*__rosidl_generator_pyExport.cmake"):
        text = path.read_text()
        repaired = re.sub(r'"[^"]*/cp3\d+-cp3\d+/[^"]*"', lambda _: ours, text)
        if repaired != text:
            path.write_text(repaired)


def build() -> None:
    for name, first in (
        ("AMENT_PREFIX_PATH", VENV),
        ("CMAKE_PREFIX_PATH", VENV),
        ("PATH", VENV / "bin"),
    ):
        os.environ[name] = os.pathsep.join(filter(None, (str(first), os.environ.get(name))))
    command = [
        *(sys.executable, "-m", "colcon", "--log-base", WORK / "log", "build"),
        *("--paths", CHECKOUT, "--build-base", WORK / "build"),
        *("--merge-install", "--install-base", VENV),
        "--cmake-args",
        "-DINSTALL_SOURCES=OFF",
        f"-DPYTHON_INSTALL_DIR={GENERATED}",
        f"-DPython3_EXECUTABLE={sys.executable}",
    ]
    WORK.mkdir(exist_ok=True)
    run_step("Building the ROS package with colcon", command, log=WORK / "build.log")


def register() -> None:
    """Lets this environment's Python find the package, whether or not it has been activated."""
    lines = (
        CHECKOUT,  # first, so that the generated package only adds `msg`, `srv` and `action`
        VENV / GENERATED,
        'import os, sys; os.environ.setdefault("AMENT_PREFIX_PATH", sys.prefix)',
    )
    site = Path(sysconfig.get_path("purelib"))
    (site / "rendezvous_planner_ros.pth").write_text("".join(f"{line}\n" for line in lines))
    activate = VENV / "bin" / "activate"
    from_wheels = (site / "rclpy").is_dir()
    if not from_wheels and ACTIVATION not in activate.read_text():
        activate.write_text(activate.read_text() + ACTIVATION)


if __name__ == "__main__":
    if sys.prefix == sys.base_prefix:
        sys.exit("Run this with the Python of a virtual environment.")
    repair_wheels()
    build()
    register()
