"""How large the model of a network would be. Asking does not load Pyomo."""

from clearway.instances.network import Network

# The most nonzeros that are ever built, and how many a second a slow machine builds and compiles.
MAX_SIZE = 2_000_000
SIZE_A_SECOND = 100_000


def model_size(network: Network) -> int:
    """An estimate of the model's nonzeros."""
    roads, sites = network.task_count, network.site_count
    per_pair = 50 + 14 * sites
    return roads**2 * per_pair
