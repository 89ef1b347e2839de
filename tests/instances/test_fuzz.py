"""Damaged copies of the samples give an instance or an input error, and never anything else."""

import os
import re
from random import Random

import pytest

import clearway
from support.data import CASES, DATA

ROUNDS = int(os.environ.get("CLEARWAY_FUZZ_ROUNDS", "150"))
SAMPLES = [*sorted((DATA / "samples").iterdir()), DATA / "formats" / "instance-1.json"]
SPLINTERS = [
    *(bytes([byte]) for byte in b"\0\n\t \"',.:;-()[]{}<>#0\xff\x83"),
    *(
        word.encode()
        for word in ("null", "true", "NaN", "1e999", "-1", "1e-999", "9" * 400, "[]", "{}", '""')
    ),
    *(word.encode() for word in ("²", "٣", "1,000", '"x"', "[[1]]", "from", "id", "END")),
]

pytestmark = pytest.mark.filterwarnings("ignore::clearway.InputWarning")


def damaged(data, random):
    tokens = re.findall(rb'"[\w.]*"|[\w.]+|\W', data)
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(tokens) or 1)
        change = random.choice(
            [[], [random.choice(SPLINTERS)], [random.choice(SPLINTERS)], random.choices(tokens or [b""])]
        )
        tokens[at : at + random.choice([0, 1, 1, 1, 1, 1, 8, len(tokens)])] = change
    return b"".join(tokens)


def refusals(read, data, save):
    """How many damaged copies are refused. Each of the others must read back equal once it is written."""
    random, refused = Random(0), 0
    for _ in range(ROUNDS):
        file = save(damaged(data, random))
        try:
            document = read(file)
        except clearway.InputError as error:
            assert str(error).startswith(str(file))
            refused += 1
        else:
            assert type(document).from_dict(document.to_dict()) == document
    return refused


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_instances(save, sample):
    if sample.suffix in (".osm", ".geojson", ".graphml"):
        pytest.importorskip("osmnx", reason="needs the streets extra")
    depots = {"roads": "A", "roads-japanese": "渋谷", "triangle": "A", "village": "10.0,0.0"}
    options = {"depot": depots[sample.stem], "capacity": 20} if sample.stem in depots else {}
    assert 0 < refusals(lambda file: clearway.read(file, **options), sample.read_bytes(), save) < ROUNDS


def test_plans(save, tmp_path):
    CASES[0].plan.write(tmp_path / "plan.json")
    assert 0 < refusals(clearway.read_plan, (tmp_path / "plan.json").read_bytes(), save) < ROUNDS
