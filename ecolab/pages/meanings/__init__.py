"""Internal. Which of a plot's marks and keys are which thing. Only `attaching` is loaded before the user points."""
