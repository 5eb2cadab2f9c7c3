"""What a search may use besides its task."""

from dataclasses import dataclass, field
from typing import Any

from tourmarket.kernel.budget import StopFlag
from tourmarket.kernel.compile.instance import Instance

Payload = dict[str, Any]


@dataclass
class Context:
    """One per job in each worker. Searches poll `stop`; `memory` lasts until the worker forgets the job."""

    instance: Instance
    stop: StopFlag = field(default_factory=StopFlag)
    memory: dict[str, Any] = field(default_factory=dict)
