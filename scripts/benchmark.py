#!/usr/bin/env python3
"""Time ocl-mcdc: each figure is the median of several runs after one to warm up.

Without a PATH it times the project's own models, and how time and memory grow with ten times
the constraints, classes and objects. A PATH is a model or an OCL document, or a folder of them.
"""

import argparse
import json
import os
import shlex
import shutil
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

TESTDATA = Path(__file__).resolve().parents[1] / "testdata"
AIRCRAFT = TESTDATA / "aircraft" / "aircraft.ecore"
ECORE = "http://www.eclipse.org/emf/2002/Ecore"
EVALUATIONS = 20_000_000
ECLIPSE_EVALUATIONS = 300_000


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds * 1000:9.1f} ms {self.megabytes:7.1f} MB"


@dataclass(frozen=True)
class Bench:
    binary: str
    repeats: int
    scratch: Path

    def once(self, *words: object) -> Cost:
        start = time.perf_counter()
        command = [self.binary, "--quiet", *map(str, words)]
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode not in (0, 1):
            raise SystemExit(f"{shlex.join(command)} ended with {child.returncode}")
        return Cost(seconds, usage.ru_maxrss / 1024)

    def median(self, *words: object) -> Cost:
        costs = []
        for _ in range(1 + self.repeats):
            shutil.rmtree(self.scratch / "out", ignore_errors=True)
            costs.append(self.once(*words))
        return Cost(
            statistics.median(cost.seconds for cost in costs[1:]),
            statistics.median(cost.megabytes for cost in costs[1:]),
        )

    def generate(self, model: Path, *flags: object) -> Cost:
        return self.median("generate", model, "-o", self.scratch / "out", *flags)

    def output(self) -> dict[Path, bytes]:
        return {path: path.read_bytes() for path in (self.scratch / "out").rglob("*") if path.is_file()}


def show(what: str, figure: object) -> None:
    print(f"{what:58}{figure}", flush=True)


def synthetic_model(path: Path, classes: int, constraints_each: int) -> Path:
    """Classes in a ring of optional references, with invariants that can all hold together."""
    attribute = f'xsi:type="ecore:EAttribute" eType="ecore:EDataType {ECORE}#//EInt"'
    lines = [
        '<ecore:EPackage xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"',
        f' xmlns:ecore="{ECORE}" name="ring" nsURI="http://example.org/ring" nsPrefix="ring">',
    ]
    for index in range(classes):
        lines += [f'<eClassifiers xsi:type="ecore:EClass" name="C{index}">', f'<eAnnotations source="{ECORE}/OCL">']
        for rule in range(constraints_each):
            ocl = f"a = {rule + 1} and next &lt;> null implies b > {rule} or next.a + b >= {3 * rule}"
            lines.append(f'<details key="r{rule}" value="{ocl}"/>')
        lines += ["</eAnnotations>", *(f'<eStructuralFeatures {attribute} name="{name}"/>' for name in "ab")]
        target = f"#//C{(index + 1) % classes}"
        lines += [f'<eStructuralFeatures xsi:type="ecore:EReference" name="next" eType="{target}"/>', "</eClassifiers>"]
    path.write_text("\n".join([*lines, "</ecore:EPackage>", ""]))
    return path


def growth(what: str, small: Cost, large: Cost) -> None:
    ratios = f"{large.seconds / small.seconds:.1f} times the time, {large.megabytes / small.megabytes:.1f} the memory"
    show(what, f"{large}  {ratios}")


def scaling(bench: Bench) -> None:
    def generated(classes: int, constraints_each: int, jobs: int = 1) -> Cost:
        model = synthetic_model(bench.scratch / "ring.ecore", classes, constraints_each)
        return bench.generate(model, "--report", "json", "--jobs", jobs)

    base = generated(40, 2)
    growth("800 constraints against 80, on 40 classes", base, generated(40, 20))
    growth("400 classes against 40", base, generated(400, 2))
    instance = bench.scratch / "large.xmi"
    made, checked = [], []
    for objects in (10_000, 100_000):
        made.append(bench.median("instantiate", AIRCRAFT, "-o", instance, "--objects", objects))
        checked.append(bench.median("check", AIRCRAFT, "--instance", instance))
    growth("instantiate, 100,000 objects against 10,000", *made)
    growth("check --instance, 100,000 objects against 10,000", *checked)


def threads(bench: Bench, model: Path) -> None:
    one = bench.generate(model, "--report", "json", "--jobs", 1)
    expected = bench.output()
    two = bench.generate(model, "--report", "json", "--jobs", 2)
    same = "the same bytes" if bench.output() == expected else "OTHER BYTES"
    show(f"{model.name}, two threads", f"{two}  {one.seconds / two.seconds:.2f} times as fast as one, {same}")


def against_z3(bench: Bench, command: str) -> None:
    folder = bench.scratch / "z3"
    printed = subprocess.run([*shlex.split(command), folder], capture_output=True, text=True, check=True).stdout
    z3_seconds = float(printed.split()[-1])
    cost = bench.generate(next(folder.glob("*.ecore")), "--report", "json", "--jobs", 1)
    show("the set that Z3 solved, one thread", f"{cost}  {cost.seconds / z3_seconds:.2f} of Z3's {z3_seconds:.2f} s")


def evaluation(bench: Bench, model: Path, instance: Path, ocl: str, eclipse: str | None) -> None:
    def rate(command: list[str], requests: str) -> float:
        answers = subprocess.run(command, input=requests, capture_output=True, text=True, check=False).stdout
        return float(statistics.median(json.loads(line)["perSecond"] for line in answers.splitlines()[1:]))

    def lines(**request: object) -> str:
        return (json.dumps({"self": "/", "ocl": ocl, **request}) + "\n") * (1 + bench.repeats)

    batch = bench.scratch / "batch.jsonl"
    batch.write_text(lines(repeat=EVALUATIONS))
    ours = rate([bench.binary, "eval", str(model), "--instance", str(instance), "--batch", str(batch)], "")
    show("evaluations a second", f"{ours:,.0f}")
    files = {"model": str(model.resolve()), "instance": str(instance.resolve())}
    for engine in ["pivot", "classic"] if eclipse else []:
        theirs = rate(shlex.split(eclipse or ""), lines(cmd="eval", engine=engine, repeat=ECLIPSE_EVALUATIONS, **files))
        show(f"  Eclipse OCL, {engine}", f"{theirs:,.0f}  ours is {ours / theirs:.1f} times as fast")


def models_in(path: Path) -> list[Path]:
    found = (file for file in sorted(path.rglob("*")) if file.suffix in (".ecore", ".uml", ".use"))
    return list(found) if path.is_dir() else [path]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", help="a release build of ocl-mcdc")
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--threads", type=Path, metavar="MODEL", help="compare two threads with one on this model")
    parser.add_argument("--evaluate", nargs=3, metavar=("MODEL", "INSTANCE", "OCL"), help="the expression to time")
    parser.add_argument(
        "--z3",
        metavar="COMMAND",
        help="writes an .ecore into the folder given as its last argument, and prints Z3's seconds on it",
    )
    parser.add_argument(
        "--eclipse",
        metavar="COMMAND",
        help="runs Eclipse OCL on JSON lines (model, instance, self, ocl, engine, repeat) and answers perSecond",
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.binary, args.repeats, Path(scratch))
        for model in (model for path in args.paths or [TESTDATA] for model in models_in(path)):
            show(f"{model.name}, --report json", bench.generate(model, "--report", "json"))
            show(f"{model.name}, every report", bench.generate(model))
        own = (AIRCRAFT, AIRCRAFT.parent / "examples" / "approach.xmi", "altitude < 500 and flaps > 0 implies gearDown")
        subject, instance, ocl = args.evaluate or own
        evaluation(bench, Path(subject), Path(instance), ocl, args.eclipse)
        if args.z3:
            against_z3(bench, args.z3)
        if args.threads:
            threads(bench, args.threads)
        if not args.paths:
            scaling(bench)


if __name__ == "__main__":
    main()
