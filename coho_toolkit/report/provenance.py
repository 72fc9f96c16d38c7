"""What is needed to repeat the run, and whom to cite."""

import json
from collections.abc import Iterator

from coho_toolkit.report.blocks import Block, Bullets, Listing, Paragraph, Section, Table
from coho_toolkit.report.language import Language
from coho_toolkit.results.record import INPUTS, Results

_SERIES = "DFO Can. Sci. Advis. Sec. Res. Doc."
CITATIONS = {
    "2023/010": "Holt, K.R., Holt, C.A., Warkentin, L., et al. 2023. Case study applications of LRP estimation methods to "
    "Pacific salmon stock management units.",
    "2019/001": "Korman, J., Sawada, J. and Bradford, M.J. 2019. Evaluation framework for assessing potential Pacific Salmon "
    "Commission reference points for population status and associated allowable exploitation rates for Strait of Georgia and "
    "Fraser River coho salmon management units.",
    "2005/093": "Folkes, M., Ionson, B. and Irvine, J.R. 2005. Scientific advice for input to the Allowable Harm Assessment for "
    "Interior Fraser coho salmon.",
    "2014/089": "Korman, J. and Tompkins, A. 2014. Estimating regional distributions of freshwater stock productivity, carrying "
    "capacity, and sustainable harvest rates for coho salmon using a hierarchical Bayesian modelling.",
    "2014/090": "Korman, J. and Tompkins, A. 2014. Comparison of the fishery and conservation performance of fixed- and "
    "abundance-based exploitation regimes for coho salmon in southern British Columbia.",
}


def provenance(results: Results, t: Language) -> Iterator[Section]:
    record = results.record
    facts = [
        [t("Command"), f"coho {record['command']}"],
        [t("Run at"), record["created"]],
        *(
            [label, str(record[key])]
            for key, label in (("seed", t("Seed")), ("engine", t("Stan engine")))
            if record.get(key) is not None
        ),
        [t("Versions"), ", ".join(f"{name} {version}" for name, version in record["versions"].items())],
        *([f"SHA-256, {name}", digest] for name, digest in record["inputs"].items()),
    ]
    blocks: list[Block] = [Table("", [t("Item"), t("Value")], facts)]
    if f"{INPUTS}/smu.toml" in {*results.attachments, *record.get("files", ())}:
        command = f"coho {record['command']} {INPUTS} --out again"
        blocks.append(
            Paragraph(
                t("The result folder keeps a copy of the inputs. To repeat the run from that folder: {0}", command)
            )
        )
    for key, title in (
        ("settings", t("Settings, with their defaults")),
        ("estimated_settings", t("Settings taken from the data")),
    ):
        if record.get(key):
            blocks.append(Listing(title, json.dumps(record[key], indent=1, ensure_ascii=False)))
    papers = record.get("papers", ["2023/010"])
    blocks.append(Bullets(t("Methods to cite"), [f"{CITATIONS[paper]} {_SERIES} {paper}." for paper in papers]))
    yield Section(t("Repeating this run"), blocks)
