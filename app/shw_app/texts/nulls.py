"""What a null's skies are called, and what they answer. Only drawn skies are known to be Gaussian."""

import shw_core as shw

AnyResult = shw.Result | shw.JointResult
GAUSSIAN = "Is this sky Gaussian?"


def families_of(result: AnyResult) -> list[shw.Family]:
    results = result.families.values() if isinstance(result, shw.JointResult) else [result]
    return [alone.family for alone in results]


def _are_gaussian(result: AnyResult) -> bool:
    return all(family.tests_gaussianity for family in families_of(result)) and not result.model.simulations


def skies(result: AnyResult) -> str:
    """What to call a null's skies, as in "5% of …"."""
    if result.model.simulations:
        return "the simulations"
    return "Gaussian skies" if _are_gaussian(result) else "the model's skies"


def simulated(result: AnyResult) -> str:
    """What to call a null's skies where nothing else says that they are simulated."""
    return f"simulated {skies(result)}" if _are_gaussian(result) else skies(result)


def counted(result: AnyResult) -> str:
    what = "simulations" if result.model.simulations else "simulated skies"
    return f"{result.n_simulations:,} {simulated(result) if _are_gaussian(result) else what}"


def question(model: shw.Model, *families: shw.Family) -> str:
    if model.simulations:
        return "Is this sky like the simulations?"
    return GAUSSIAN if all(family.tests_gaussianity for family in families) else "Is this sky like its model?"
