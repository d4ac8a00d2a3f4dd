"""The rules of docs/architecture.md that the compiler does not check."""

import re
from collections import Counter


def sources(project, *folders):
    return [file for folder in folders for file in sorted((project / folder).rglob("*.[ch]pp"))]


def test_a_module_includes_only_those_that_it_is_declared_to_use(project):
    uses = {
        file.parent.name: " ".join(re.findall(r"USES ([a-z_ ]+)", file.read_text())).split()
        for file in project.glob("src/*/CMakeLists.txt")
    }

    def below(module):
        return {module}.union(*map(below, uses[module]))

    for module in uses:
        for file in sources(project, f"src/{module}"):
            assert set(re.findall(r'#include "(\w+)/', file.read_text())) & set(uses) <= below(
                module
            ), file
    listed = re.findall(r"^\| `(\w+)` \|", (project / "docs/architecture.md").read_text(), re.M)
    order = [name for name in listed if name in uses]
    assert sorted(order) == sorted(uses)
    for place, module in enumerate(order):
        assert below(module) <= set(order[: place + 1]), module


def test_mpi_and_hdf5_stay_in_their_modules(project):
    for header, allowed in {"mpi.h": {"mpi"}, "hdf5.h": {"io", "store", "mpi"}}.items():
        users = [f for f in sources(project, "src") if f"#include <{header}>" in f.read_text()]
        assert users
        assert {file.relative_to(project).parts[1] for file in users} <= allowed


def test_no_two_types_share_a_name(project):
    """The linker would take one's inline functions for the other's, without a word."""
    names = Counter()
    for file in sources(project, "include", "src", "drivers"):
        text = re.sub(
            r"^namespace \{.*?^\}  // namespace$", "", file.read_text(), flags=re.M | re.S
        )
        if not file.name.endswith("-inl.hpp"):
            names.update(
                re.findall(
                    r"^(?:struct|class|enum class) (\w+) (?:final )?(?::[^{]*)?\{", text, re.M
                )
            )
    assert names["Analysis"] == 1
    assert [name for name, count in names.items() if count > 1] == []
