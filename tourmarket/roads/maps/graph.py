"""Builds OSRM's road graph from a map."""

import hashlib
import re
from collections import deque
from functools import partial
from pathlib import Path

from tourmarket.model.errors import InputError
from tourmarket.roads.maps.map_file import MapFile
from tourmarket.roads.maps.modes import Mode
from tourmarket.roads.maps.programs import Programs, version
from tourmarket.roads.maps.progress import Advance
from tourmarket.roads.maps.store import built

# A line of OSRM's log, and the share of the whole build that its own percentages then span.
_STAGES = {
    "Parse ways and nodes": (0.03, 0.03),
    "Parsing finished": (0.3, 0.3),
    "Generating edge-expanded graph": (0.35, 0.4),
    "Generating edge expanded nodes": (0.4, 0.43),
    "Generating edge-expanded edges": (0.43, 0.5),
    "Generating guidance turns": (0.5, 0.57),
    "initializing node priorities": (0.6, 0.98),
}
_LOG_MARKS = re.compile(r"\x1b\[\d*m|\[[^]]*\] ")  # colours, the time and the level


def road_graph(source: MapFile, mode: Mode, programs: Programs) -> Path:
    """The path that OSRM loads."""
    recipe = hashlib.sha256(f"{version(programs)} {mode.script}".encode()).hexdigest()[:12]
    title = f"preparing the {mode.name} roads of {source.name}"
    return built(source, f"{mode.name}-{recipe}", title, partial(_build, source, mode, programs)) / "map.osrm"


def _build(source: MapFile, mode: Mode, programs: Programs, folder: Path, advance: Advance) -> None:
    # OSRM takes the format from the name, and looks for a profile's parts beside it.
    map_name = f"map.{source.format}"
    links = {map_name: source.path} | {name: programs.profiles / name for name in ("lib", f"{mode.base}.lua")}
    for name, target in links.items():
        (folder / name).symlink_to(target)
    (folder / "mode.lua").write_text(mode.script)
    run = partial(_run, programs, folder, advance)
    fault = run("osrm-extract", "-p", "./mode.lua", map_name)
    for part in list(folder.glob("map.*.osrm*")):  # OSRM keeps the .gz in their names
        part.rename(folder / f"map.osrm{part.name.partition('.osrm')[2]}")
    if fault := fault or run("osrm-contract", "map.osrm"):
        raise InputError(f"{source.name}: {_cause(*fault, mode)}")
    for name in links:
        (folder / name).unlink()


def _run(programs: Programs, folder: Path, advance: Advance, *command: str) -> tuple[str, int, str] | None:
    """If it fails, the program's name, its exit code and its last complaints."""
    complaints: deque[str] = deque(maxlen=3)
    start = end = 0.0
    with programs.running(*command, cwd=folder) as child:
        for line in child.stdout or ():
            if stage := next((stage for stage in _STAGES if stage in line), None):
                start, end = _STAGES[stage]
                advance(start)
            elif percent := re.match(r" (\d+)%", line):
                advance(start + (end - start) * int(percent[1]) / 100)
            elif "[info]" not in line and (text := _LOG_MARKS.sub("", line).strip(". \n")):
                complaints.append(text)
        code = child.wait()
    return (command[0], code, " ".join(complaints)) if code else None


def _cause(program: str, code: int, said: str, mode: Mode) -> str:
    if "no edges remaining" in said.lower() or "no nodes" in said.lower():
        return f"has no roads for the profile {mode.name}"
    if code == -9 or "bad_alloc" in said:
        return f"{program} was killed or ran out of memory; a map of a smaller region needs less"
    if damage := re.search(r"(PBF|XML|gzip|bzip2) (parsing )?error.*", said):
        return f"is damaged or incomplete ({damage[0][:200]})"
    return f"{program} failed with code {code}: {said[-400:]}"
