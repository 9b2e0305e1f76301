"""The public library: frames in, frames out.

Each class and function checks its arguments against the schema of the project file, and then calls the same
code as `run`, so that there is one path to each number. The package's top level exports them.
"""
