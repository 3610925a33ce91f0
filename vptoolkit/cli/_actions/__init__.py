"""What each command does to one file. These modules import NumPy, so they load only to run."""
