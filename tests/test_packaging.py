"""pyproject.toml lists the packages by hand, because the repository's root is the package itself."""

import ast
import tomllib

from support.data import ROOT

SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
NOT_SHIPPED = {"tests", "docs", "build", "dist"}


def shipped_files():
    tops = [each for each in ROOT.iterdir() if each.name not in NOT_SHIPPED and any(each.glob("*.py"))]
    found = (file for top in tops for file in top.rglob("*") if file.is_file())
    return [file for file in found if "__pycache__" not in file.parts and not file.name.startswith(".")]


def source_folders():
    return {ROOT} | {file.parent for file in shipped_files() if file.suffix == ".py"}


def test_the_listed_packages_are_the_folders_with_source():
    names = {".".join(["clearway", *folder.relative_to(ROOT).parts]) for folder in source_folders()}
    assert set(SETUP["packages"]) == names


def test_every_data_file_goes_into_the_wheel():
    listed = {
        file
        for package, patterns in SETUP["package-data"].items()
        for pattern in patterns
        for file in ROOT.joinpath(*package.split(".")[1:]).glob(pattern)
    }
    cities = ROOT / "benchmarks" / "data" / "records-cities.json"  # Too large to install.
    assert {file for file in shipped_files() if file.suffix != ".py"} - listed <= {cities}


def test_each_folder_states_its_job_and_none_lies_deeper_than_two():
    for folder in source_folders():
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_bytes())), folder
        assert len(folder.relative_to(ROOT).parts) <= 2, folder
