"""What the server must remember of a job. It goes with the problem, so the master stores it."""

import json
from typing import Any

from tourmarket.model.problem import Problem


def recall(problem: Problem, topic: str) -> Any:
    """None if there is nothing on the topic."""
    for hint in problem.output_hints:
        if hint.startswith(f"{topic} "):
            return json.loads(hint.removeprefix(topic))
    return None


def hints_with(problem: Problem, topic: str, content: Any) -> list[str]:
    """The problem's `output_hints` with this content on the topic; None forgets the topic."""
    others = [hint for hint in problem.output_hints if not hint.startswith(f"{topic} ")]
    return others if content is None else [*others, f"{topic} {json.dumps(content)}"]
