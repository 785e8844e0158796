"""One output, explained from lagged inputs."""

from lagviz.project import snippets
from lagviz.ui import choices, display, python_code, remedies, workspace
from lagviz.ui.pages.lag_regression import views
from lagviz.ui.pages.lag_regression.controls import setup_controls


def show() -> None:
    top = display.start_page("Lag regression")
    with remedies.preparation_on_failure():
        names = workspace.ready().values.columns
    remedies.require_several_series(names)
    setup = setup_controls(list(names))
    values, step = setup.problem.values, setup.problem.step
    with remedies.preparation_on_failure():
        plain = setup.fit().result
    expand = views.expansion_offer(setup)
    solution = setup.fit(expand=expand)
    fit = solution.result
    views.per_input(fit, step)
    views.equation(solution)
    # After the figures, as it fits every method once more.
    compared = views.comparison(setup, expand)
    # The page opens on the follower of the most striking pair.
    searched = len(names) if len(names) > 2 and setup.output == workspace.opening_pair()[1] else 1
    display.finding(top, views.headline(compared, fit, searched))
    display.caption(views.held_back_verdict(compared, fit.method))
    if solution.equation is not solution.choice.equation and not solution.equation.exact:
        display.caption("The red bars above are the lags that were chosen before AR expansion added to them.")
        views.before_and_after(plain, fit, step)
    choices.tabs(
        "regression_tab",
        {
            "Delay and total effect": lambda: views.effects(fit, step),
            "Fitted and actual": lambda: views.fitted(fit, values[fit.output]),
            "Best subsets": lambda: views.subsets(solution),
            "Methods": lambda: views.methods(compared, setup, expand),
            "Diagnostics": lambda: views.diagnostics(solution, setup),
        },
    )
    display.notes(fit.notes)
    inputs = setup.inputs if len(setup.inputs) < len(names) - 1 else None
    python_code.show(snippets.regression(setup.output, inputs, setup.search, expand, setup.season.keywords))
