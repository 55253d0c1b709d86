"""Any two scenarios side by side."""

from gusscp.ui.compare_view import choose, kept_scenarios, side_by_side
from gusscp.ui.inputs.sidebar import begin
from gusscp.ui.take_home import title_row

workspace = begin(solve=True)
title_row(workspace, "Compare two plans")
if runs := choose(workspace):
    side_by_side(workspace, runs)
kept_scenarios(workspace)
