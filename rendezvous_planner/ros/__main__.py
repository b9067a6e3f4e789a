"""`python -m rendezvous_planner.ros EXECUTABLE --ros-args ...`"""

import sys

from rendezvous_planner.ros.startup.main import main
from rendezvous_planner.ros.startup.table import EXECUTABLES

if len(sys.argv) < 2 or sys.argv[1] not in EXECUTABLES:
    sys.exit(f"name one of: {', '.join(EXECUTABLES)}")
sys.exit(main(sys.argv[1]))
