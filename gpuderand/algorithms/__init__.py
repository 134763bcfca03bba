"""One module for each problem: its paper's steps, in order."""
