"""How large the model of a network would be. Asking does not load Pyomo."""

from ..core.network import Network

# The most nonzeros that are ever built, and how many a second a slow machine builds and compiles.
MAX_SIZE = 2_000_000
SIZE_A_SECOND = 100_000

# Up to this many roads with debris, a proof is likely, and a row for every three of them pays.
FEW_ROADS = 12


def model_size(network: Network) -> int:
    """An estimate of the model's nonzeros."""
    roads, sites, places = (
        network.task_count + int(network.driven_loads.sum()),
        network.site_count,
        network.terminal_count,
    )
    size = roads**2 * (35 + 4 * sites + (10 * sites if sites > 1 else 0)) + roads * places
    size += roads * sites * (20 + 5 * len(network.depots)) + (4 * roads**3 if roads <= FEW_ROADS else 0)
    if network.access == "direct":
        size += roads**2 * places // 4
    if network.access == "detour":
        # Each place has ways to a few neighbours, or to all others where most roads were never blocked.
        links = 2 * roads + min(4 * (len(network.roads) - int(network.blocked.sum())), places**2)
        size += roads * links * (20 if network.timed and network.vehicles > 1 else 8)
        size += roads**3 * (2 + sites) if network.vehicles > 1 else 0
    return size
