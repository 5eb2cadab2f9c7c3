"""One module for each kind of task, with a function run(context, payload) that returns the answer."""
