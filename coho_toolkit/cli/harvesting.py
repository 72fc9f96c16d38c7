"""The commands that compare models and give harvest advice."""

from coho_toolkit.cli.running import smu_command

outlook = smu_command(
    "outlook",
    "outlook",
    "What happens next under each harvest rule, and how long rebuilding takes.",
    report=True,
    on_cluster=True,
)
compare = smu_command("compare", "compare_models", "How well the file's stock-recruit models predict.", report=True)
grid = smu_command("grid", "harvest_grid", "Objectives met, over exploitation rates and survivals.", report=True)
history = smu_command("history", "harvest_history", "The past, replayed under other exploitation rates.", report=True)
harm = smu_command("harm", "allowable_harm", "Allowable harm: survival and recovery against exploitation.", report=True)
tradeoff = smu_command(
    "tradeoff", "harvest_tradeoff", "Long-run catch against CUs harmed, and escapement goals.", report=True
)
