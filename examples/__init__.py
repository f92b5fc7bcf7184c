"""Example programs, and the model-written sample that ``align-plugin sample`` copies."""
