"""Run a state machine on a few fixed sequences, or on as many new ones as `--sequences` asks."""

from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import run_state_machine_as_test


def run_sequences(new_machine, config, fixed_steps):
    sequences = config.getoption("sequences")
    chosen = settings(
        max_examples=sequences or 3,
        stateful_step_count=30 if sequences else fixed_steps,
        derandomize=not sequences,
        phases=[Phase.generate, Phase.shrink] if sequences else [Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(new_machine, settings=chosen)
