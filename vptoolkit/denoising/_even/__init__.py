"""The second step: turning data into values whose noise has one level, and back."""
