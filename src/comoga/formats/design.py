"""A design, which is a size for each pipe, from a file."""

from pathlib import Path

from comoga.errors import quoted
from comoga.formats.atomic import PathLike
from comoga.formats.json_text import parse_json
from comoga.formats.text import name_of, read_text, refusal


def read_design(path: PathLike) -> dict[str, str | None]:
    """Pipe ids to catalogue ids, with `None` for a pipe left unbuilt."""
    name = name_of(Path(path))
    document = parse_json(read_text(Path(path), []), name)
    sizes = document.get("sizes") if isinstance(document, dict) else None
    if not isinstance(sizes, dict):
        raise refusal(name, 'a design is an object with a "sizes" key, which maps each pipe to its size')
    for pipe, size in sizes.items():
        if isinstance(size, bool | list | dict):
            raise refusal(f"{name}, pipe {quoted(pipe)}", "the size must be a catalogue id, or null")
    return {pipe: None if size is None else str(size) for pipe, size in sizes.items()}
