"""What stands in a chart's place when it has nothing to draw."""

NO_BRANCH = "No equilibrium or cycle was found in this range"
NO_PERIOD = "No cycle was found in this range, so there is no period to show"


def only_curves_of_equilibria(parameter: str, is_an_epidemic: bool) -> str:
    example = ": once nobody is infected, any number of susceptibles stays as it is" if is_an_epidemic else ""
    return (
        f"There is no diagram to draw. A bifurcation diagram follows single equilibria as {parameter} changes, "
        f"but this model can rest anywhere along a whole curve of them{example}. "
        f"Move the slider for {parameter}, and watch the orbit to see what it changes."
    )
