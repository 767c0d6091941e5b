"""The choice between the AC and the DC optimal power flow."""

from gridkeeper.arrays import Floats
from gridkeeper.methods.opf.problem import ModelName, OpfProblem, OpfSolver
from gridkeeper.model.network import Network


def solver_for(
    model: ModelName, network: Network, problem: OpfProblem, rating: Floats
) -> OpfSolver:
    """Each solver is imported only when needed, as CasADi and HiGHS are slow and large to load."""
    if model == "ac":
        from gridkeeper.methods.opf.ac import AcSolver

        return AcSolver(network, problem, rating / network.base_mva)
    from gridkeeper.methods.opf.dc import DcSolver

    return DcSolver(network, problem, rating / network.base_mva)
