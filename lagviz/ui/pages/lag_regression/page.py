"""One output, explained from lagged inputs."""

from lagviz.storage import snippets
from lagviz.ui.pages.lag_regression import views
from lagviz.ui.pages.lag_regression.controls import setup_controls
from lagviz.ui.session import workspace
from lagviz.ui.widgets import choices, display, python_code, question, remedies


def show() -> None:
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
    # With no series in the question, the output is the follower of the most striking pair.
    asked = workspace.asked()
    searched = len(names) if len(names) > 2 and not (asked.candidates or asked.series) else 1
    display.finding(views.headline(compared, fit, searched))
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
    question.say_which_site()
    inputs = setup.inputs if len(setup.inputs) < len(names) - 1 else None
    python_code.show(snippets.regression(setup.output, inputs, setup.search, expand, setup.season.keywords))
