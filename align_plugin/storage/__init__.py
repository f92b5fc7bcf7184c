"""The saved model, in every released format."""
