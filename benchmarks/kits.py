"""Times a kit with its parts list and nested DXF sheets, and prints a table for docs/performance.md."""

import tempfile
import time
from pathlib import Path

from layers import jansen_walker

import backstride


def main() -> None:
    cases = {
        "`jansen`": backstride.example("jansen"),
        "`jansen-walker`": backstride.example("jansen-walker"),
        "The same with twelve legs": jansen_walker(6),
        "`benchmarks/twelve-legs.toml`, written out": backstride.load(Path(__file__).with_name("twelve-legs.toml")),
        "`jansen-walker` with 92 legs": jansen_walker(46),
    }
    print("| Mechanism | Parts | Layers | Sheets | First sheet used | Time |\n|---|---|---|---|---|---|")
    for name, mechanism in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            start = time.process_time()
            outputs = Path(folder, "cut.dxf"), Path(folder, "list.csv")
            kit = backstride.parts(mechanism, *outputs, thickness=3, sheet=(300, 200)).kit
            seconds = time.process_time() - start
        assert kit
        parts, sheets = sum(part["count"] for part in kit["parts"]), kit["sheets"]
        used = sheets[0]["share_used"]
        print(f"| {name} | {parts} | {kit['layer_count']} | {len(sheets)} | {used:.0%} | {seconds:.1f} s |")


if __name__ == "__main__":
    main()
