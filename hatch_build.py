"""Puts the templates, static files, manual and compiled translations inside the wheel's `zsl` package."""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Assets(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            return
        root = Path(self.root)
        runpy.run_path(str(root / "zsl" / "translations.py"))["compile_catalogues"](root / "locale")
        folders = [root / "templates", root / "static", root / "docs"]
        for path in [*folders, *root.glob("locale/*/LC_MESSAGES/django.mo")]:
            build_data["force_include"][str(path)] = f"zsl/{path.relative_to(root).as_posix()}"
