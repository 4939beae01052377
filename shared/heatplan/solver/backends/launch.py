"""The script that starts a child process: launch.py SOLVER DESCRIPTOR FOLDER [IMPORT_PATH...]"""

import sys
from pathlib import Path
from types import ModuleType

if __name__ == "__main__":
    solver, descriptor, folder, *sys.path[:] = sys.argv[1:]

    # Empty packages stand in for the real ones, whose __init__ would import all of heatplan: that takes far longer
    # than most models take to solve.
    for name, path in zip(
        ("heatplan.solver.backends", "heatplan.solver", "heatplan"), Path(__file__).parents, strict=False
    ):
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__path__ = [str(path)]

    from heatplan.solver.backends.child import main

    main(solver, int(descriptor), Path(folder))
