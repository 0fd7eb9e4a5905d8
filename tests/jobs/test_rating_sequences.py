"""Random sequences of jobs and crashes on users' items. After each step the graph equals a model.

`--sequences 200` tries that many new sequences.
"""

import pytest
from support.machines.ratings import Ratings
from support.machines.recommending import Recommending
from support.machines.sequences import run_sequences


@pytest.mark.timeout(0)
@pytest.mark.parametrize("machine", [Ratings, Recommending])
def test_every_sequence_of_ratings_ends_as_the_model_does(machine, new_client, cypher, request):
    run_sequences(lambda: machine(new_client, cypher), request.config, fixed_steps=8)
