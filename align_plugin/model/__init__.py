"""What training produces, and how it is stored."""
