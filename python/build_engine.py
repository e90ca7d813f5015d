"""Builds the Go engine into the wheel. KINETIC_PLATFORM, such as darwin-arm64, builds it for another platform."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The engine is linked statically, so it asks nothing of the C library. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux-amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux-arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin-amd64": "macosx_12_0_x86_64",
    "darwin-arm64": "macosx_12_0_arm64",
    "windows-amd64": "win_amd64",
    "windows-arm64": "win_arm64",
}


class EngineBuild(BuildHookInterface):  # type: ignore[type-arg]
    """Compiles cmd/kinetic, and marks the wheel as one for its platform and for any Python."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        platform = os.environ.get("KINETIC_PLATFORM") or "-".join(self._output("go", "env", "GOOS", "GOARCH").split())
        system, processor = platform.split("-")
        self._folder = Path(tempfile.mkdtemp())
        program = self._folder / ("kinetic.exe" if system == "windows" else "kinetic")
        flags = f"-s -X github.com/nonclassical/kinetic/internal/app/cli.version={self._release()}"
        subprocess.run(
            ["go", "build", "-trimpath", "-buildvcs=false", "-ldflags", flags, "-o", str(program), "./cmd/kinetic"],
            cwd=self.root,
            env={**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor},
            check=True,
        )
        build_data["force_include"][str(program)] = f"kinetic_engine/{program.name}"
        build_data["pure_python"] = False
        if platform in PLATFORM_TAGS:
            build_data["tag"] = f"py3-none-{PLATFORM_TAGS[platform]}"
        else:
            build_data["infer_tag"] = True

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._folder)

    def _release(self) -> str:
        try:
            return self._output("git", "describe", "--tags", "--always", "--dirty").strip()
        except (OSError, subprocess.CalledProcessError):
            return str(self.metadata.version)

    def _output(self, *command: str) -> str:
        return subprocess.run(command, cwd=self.root, check=True, capture_output=True, text=True).stdout
