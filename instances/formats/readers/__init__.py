"""Files and folders in, instances out."""
