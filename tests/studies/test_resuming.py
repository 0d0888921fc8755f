"""Studies that the first release stored resume without repeating a run.

A run's key is a hash of its instance, with the names of the classes and fields in it. If one of
these tests fails after a rename, add the name to `_RELEASED_NAMES` in studies/fingerprint.py.
"""

import json
import shutil
from pathlib import Path

import pytest
from support.studies import stored

import paratransit
from paratransit.studies.fingerprint import fingerprint
from paratransit.studies.folder import Folder

STORED = Path(__file__).parents[1] / "stored"
RELEASED = {
    "darp": "bfd48b512214a070c9b477f9",
    "soft": "9c3d3d144f8066347d25298e",
    "multidepot": "8c4cdb46c7f7c065e94fda0a",
    "online": "f681d455156681b56fcd7248",
    "two-run": "47c027d3687a435f179ff2ee",
    "day-ahead": "a21269f28a534cdf1e046ea2",
}


@pytest.mark.parametrize("problem", RELEASED)
def test_instances_keep_their_fingerprints(problem):
    assert fingerprint(paratransit.read(STORED / "format-1" / problem)) == RELEASED[problem]


def test_generated_instances_keep_their_fingerprints(tmp_path):
    for entry in Folder(STORED / "format-1" / "study").index().runs[::3]:
        recipe = dict(entry.values)
        seed = recipe.pop("instance_seed")
        instance = paratransit.generate("darp", tmp_path / str(seed), seed=seed, settings=recipe)
        assert fingerprint(instance) == entry.spec.instance


def test_a_stored_study_runs_nothing_again(tmp_path):
    folder = Path(shutil.copytree(STORED / "format-1-resumable-study", tmp_path / "study"))
    results = folder / "out"
    before = stored(results)
    assert paratransit.study(folder / "resumed.toml", results).counts == {"optimal": 3}
    keys = {
        f"{run['key']}.json" for run in json.loads((results / "study.json").read_text())["runs"]
    }
    assert stored(results) == before and keys == before.keys()
