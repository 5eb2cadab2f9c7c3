"""Takes a task, runs the kernel and answers."""
