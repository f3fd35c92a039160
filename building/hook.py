"""Hatchling's hook, which puts the compiled kernels in the wheel or, for an editable install, in the checkout."""

import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path.insert(0, self.root)  # Hatchling loads this file alone
        from building.extension import build, put_in_checkout

        self.scratch = tempfile.TemporaryDirectory()
        libraries = build(Path(self.root), Path(self.scratch.name))
        if version == "editable":
            put_in_checkout(Path(self.root), libraries)
        elif libraries:
            build_data["force_include"] |= {str(path): f"pypartsm/{name}" for name, path in libraries.items()}
            build_data |= {"pure_python": False, "infer_tag": True}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
