"""What the Dockerfile says."""

import shlex

from tests.deploy.tools import DEPLOY

DOCKERFILE = DEPLOY / "Dockerfile"


def instructions(name):
    """The words of each instruction of this name, in every stage."""
    lines = DOCKERFILE.read_text().replace("\\\n", " ").splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith(f"{name} ")]


def image_environment():
    return dict(word.split("=", 1) for words in instructions("ENV") for word in words)
