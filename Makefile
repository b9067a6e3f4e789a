# Everything goes into .venv. A sourced ROS 2 is used if there is one, and ROS's wheels otherwise.

PYTHON ?= python3
PYTEST_ARGS ?=
RENDEZVOUS_SITL ?= udpin:127.0.0.1:14540

IN_VENV := . .venv/bin/activate &&
# The plugins of a sourced ROS do not work with a current pytest.
PYTEST := $(IN_VENV) PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 OMP_NUM_THREADS=1 pytest
INSTALLED := .venv/installed-$(or $(ROS_DISTRO),wheels)
BUILT := .venv/built

.PHONY: demo test test-sitl lint bench paper setup clean
.NOTPARALLEL:

demo: setup
	@$(IN_VENV) rendezvous-planner simulate paper --ros

test: lint
	$(PYTEST) -p xdist.plugin -n 2 --dist loadfile --no-loadscope-reorder $(PYTEST_ARGS)

test-sitl: setup
	export RENDEZVOUS_SITL=$(RENDEZVOUS_SITL) && $(PYTEST) -m sitl test/ros/px4 $(PYTEST_ARGS)

lint: setup
	$(IN_VENV) ruff check && ruff format --check && mypy

bench: setup
	@$(IN_VENV) python -m benchmarks

paper: setup
	@$(IN_VENV) python -m benchmarks.paper

setup: $(BUILT)

clean:
	rm -rf .venv build

$(INSTALLED): pyproject.toml setup.py tools/make_venv.py tools/ros-wheels.txt
	@$(PYTHON) tools/make_venv.py
	@touch $@

# The folders are listed too, so that a deleted file also causes a build.
$(BUILT): $(INSTALLED) CMakeLists.txt package.xml tools/build_ros.py tools/run_node \
		$(foreach folder,msg srv action config,$(folder) $(wildcard $(folder)/*)) $(wildcard launch/*.py)
	@$(IN_VENV) python tools/build_ros.py
	@touch $@
