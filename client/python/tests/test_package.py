import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from flat_scene import PICTURE, image, offset

PACKAGE = Path(__file__).resolve().parents[1]


def test_the_descriptors_are_those_of_the_protos(tmp_path):
    subprocess.run([PACKAGE / "describe-api", tmp_path / "api.binpb"], check=True)
    current = (tmp_path / "api.binpb").read_bytes() == (PACKAGE / "lamina/api.binpb").read_bytes()
    assert current, "the protos have changed: run client/python/describe-api"


def test_the_readme_example_runs_on_the_installed_package(server, tmp_path):
    # pip builds inside the folder it is given.
    source = shutil.copytree(PACKAGE, tmp_path / "source")
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps",
                    "--no-build-isolation", "--target", tmp_path / "site", source], check=True)
    Image.fromarray(PICTURE).save(tmp_path / "picture.png")
    (tmp_path / "frames").mkdir()
    for frame in range(3):
        Image.fromarray(image(frame)).save(tmp_path / f"frames/{frame}.jpg", quality=95)

    example = (PACKAGE / "README.md").read_text().split("```python\n")[1].split("```")[0]
    assert len(example.splitlines()) <= 10
    before, after = example.split("localhost:50051")
    printed = subprocess.check_output(
        [sys.executable, "-c", before + server.address + after], cwd=tmp_path, text=True,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}).splitlines()
    assert [line.split()[1] for line in printed] == ["DETECTED", "TRACKED", "TRACKED"]
    centre = np.array(printed[2].split("[")[1].rstrip("]").split(), dtype=float)
    np.testing.assert_allclose(centre, offset(2) + [148.5, 105, 0], atol=3)
