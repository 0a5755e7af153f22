"""No module imports itself by any route, even through an import in a function or under TYPE_CHECKING."""

from graphlib import TopologicalSorter

import grimp


def test_there_is_no_import_circle():
    graph = grimp.build_graph("cli", "criteria", "cudf_parser", "moco", "resolver", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # a circle raises CycleError, which names it
    assert order.index("moco.sat.oracle") < order.index("cli.commands.job")
