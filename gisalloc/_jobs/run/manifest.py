"""The record of a run: versions, settings, and the hashes of its inputs and outputs."""

from __future__ import annotations

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyproj
import shapely

from gisalloc import __version__
from gisalloc._base.errors import InputError
from gisalloc._base.parallel import in_parallel
from gisalloc._reading.layers.layer_files import with_sidecars
from gisalloc._reading.section import section_files
from gisalloc._reading.source import Source
from gisalloc._settings.hourly import hourly_paths
from gisalloc._settings.project import Project, category_sections
from gisalloc._settings.wells import sources

FILE_NAME = "manifest.json"
FORMAT = 1
_BLOCK_BYTES = 2 << 20  # after each block, a thread that hashes must wait for the interpreter
_LIBRARIES = ("basemap-data", "numpy", "pandas", "pyarrow", "pyogrio", "pyproj", "shapely")


def input_files(project: Project) -> dict[str, Path]:
    """Return every file that a project reads, by the name that the manifest gives it."""
    folder, paths = project.folder, [project.file]
    for name in ("wells", "production"):
        paths += [p for each in sources(getattr(project, name), folder, name) for p in each.files()]
    for name in ("counties", "tracts"):
        if section := getattr(project, name):
            paths += section.source(folder, name).files()
    sections = {
        "inventory": project.inventory,
        **category_sections(project),
        "growth": project.growth,
    }
    for name, section in (*sections.items(), *(("scenarios", s) for s in project.scenarios)):
        paths += section_files(section, folder, name) if section else []
    for section in filter(None, (*project.grids, project.land, *project.surrogates)):
        paths += section.files(folder)
    for name in filter(
        None, (project.smoke.agref, *project.tables.values(), *hourly_paths(project))
    ):
        paths += Source(name, folder=folder).files()
    label = Source([], folder=folder).label
    return {label(path): path for path in with_sidecars(paths) if path.is_file()}


def fingerprint(path: Path) -> dict[str, Any]:
    """Return a file's size and SHA-256."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256", _bufsize=min(size + 1, _BLOCK_BYTES))
    return {"bytes": size, "sha256": digest.hexdigest()}


def versions() -> dict[str, str]:
    """Return the versions of all that can change a result."""
    ours = {"gisalloc": __version__, "python": platform.python_version()}
    native = {"GEOS": shapely.geos_version_string, "PROJ": pyproj.proj_version_str}
    return ours | {name: version(name) for name in _LIBRARIES} | native


def fingerprints(folder: Path, known: Mapping[str, Any]) -> dict[str, Any]:
    """Return that of each file in a folder, by name. Those that are ``known`` are not read."""
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    names = [path.relative_to(folder).as_posix() for path in files]
    found = in_parallel(lambda name: known.get(name) or fingerprint(folder / name), names)
    return dict(zip(names, found, strict=True))


def write_manifest(folder: Path, record: Mapping[str, Any], outputs: Mapping[str, Any]) -> None:
    """Write ``record``, with the ``fingerprints`` of the folder's files."""
    text = json.dumps({"format": FORMAT, **record, "outputs": outputs}, indent=1, default=str)
    (folder / FILE_NAME).write_text(text + "\n", encoding="utf-8", newline="\n")


def read_manifest(folder: Path) -> dict[str, Any]:
    """Return the manifest of a finished run."""
    path = folder / FILE_NAME
    try:
        manifest = json.loads(path.read_bytes())
    except (OSError, ValueError):
        manifest = None
    if not isinstance(manifest, dict) or not isinstance(manifest.get("outputs"), dict):
        raise InputError("is not the manifest of a finished run. Use `gisalloc run`.", file=path)
    if manifest.get("format") != FORMAT:
        raise InputError("was written by a later gisalloc. Upgrade to read it.", file=path)
    return manifest


def owned_files(folder: Path) -> list[str]:
    """Return the files that the earlier run wrote to a folder; none, if there was no such run."""
    try:
        return [FILE_NAME, *read_manifest(folder)["outputs"]]
    except InputError:
        return []


def refuse_replacing(inputs: Iterable[Path], folder: Path) -> None:
    """Stop a run that would replace its own project or inputs."""
    folder = folder.resolve()
    replaced = {folder / name for name in owned_files(folder)}
    for path in inputs:
        is_project = path.suffix == ".toml" and path.resolve().is_relative_to(folder)
        if is_project or path.resolve() in replaced:
            raise InputError(
                "lies in the output folder, which a run replaces. Move it, or set another folder "
                "under [output].",
                file=path,
            )
