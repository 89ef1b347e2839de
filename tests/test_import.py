from support.commands import python


def test_importing_the_library_prints_nothing_and_configures_no_logging():
    code = (
        "import logging; from clearway import *\n"
        "assert not logging.root.handlers and logging.root.level == logging.WARNING"
    )
    assert python(code) == (0, "", "")
