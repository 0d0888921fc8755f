"""Random instances, one module for each problem.

Each has `Parameters`, the settings of `generate`, in which times are minutes and a fleet size of
None is automatic. Its `files(params, seed)` gives the text of each file, by name in the folder.
"""
