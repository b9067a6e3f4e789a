"""Serves pip; the metadata is in pyproject.toml. colcon builds from CMakeLists.txt instead."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithMessageDefinitions(build_py):
    """Ships msg/ inside the package, so that bags are written and read without ROS."""

    def run(self) -> None:
        super().run()
        folder = Path(self.build_lib, "rendezvous_planner", "formats", "messages", "definitions")
        self.mkpath(str(folder))
        for definition in Path("msg").glob("*.msg"):
            self.copy_file(str(definition), str(folder))


setup(cmdclass={"build_py": BuildWithMessageDefinitions})
