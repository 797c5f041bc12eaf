"""Lets pip install this folder too. The build is that of the folder above, which has the Go sources."""

import os
import runpy

os.chdir(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
runpy.run_path("setup.py", run_name="__main__")
