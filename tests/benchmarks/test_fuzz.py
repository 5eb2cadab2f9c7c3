import re
import subprocess
import sys
from pathlib import Path


def test_damaged_input_is_read_or_refused():
    """In a process of its own, whose memory can be capped."""
    command = [sys.executable, "-m", "benchmarks.fuzz", "--cases", "120", "--seconds", "10"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    counts = re.findall(r"(\d+) read, (\d+) refused", done.stdout)
    assert len(counts) == 13
    assert all(int(read) and int(refused) for read, refused in counts), done.stdout
