"""Random sequences of jobs and crashes on users' items. After each step the graph equals a model.

`--sequences 200` tries that many new sequences.
"""

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.stateful import run_state_machine_as_test
from support.machines.ratings import Ratings
from support.machines.recommending import Recommending


@pytest.mark.timeout(0)
@pytest.mark.parametrize("machine", [Ratings, Recommending])
def test_every_sequence_of_ratings_ends_as_the_model_does(machine, new_client, cypher, request):
    sequences = request.config.getoption("sequences")
    chosen = settings(
        max_examples=sequences or 3,
        stateful_step_count=30 if sequences else 8,
        derandomize=not sequences,
        phases=[Phase.generate, Phase.shrink] if sequences else [Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: machine(new_client, cypher), settings=chosen)
