"""What the programs of ``cli`` and ``moses`` share: options, their workflow, and how to end."""
