import nbformat

from coursetools.execution import execute

SLOW_MODEL = """
import time, lessonlib as ll
class Slow:
    def fit(self, returns):
        time.sleep(0.3)
        return ll.Normal().fit(returns)
risk = ll.rolling_risk(ll.log_returns(ll.load("sp500")).tail(260), Slow(), window=250)
"""


def test_a_slow_cell_shows_its_progress_and_not_in_red():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(SLOW_MODEL)])
    execute(notebook, "slow", {"TQDM_DISABLE": ""})
    streams = {output.name for output in notebook.cells[0].outputs}
    assert streams == {"stdout"}
