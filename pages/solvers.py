"""The genetic algorithms beside the exact solvers, and the paper's experiment."""

import streamlit as st

from gusscp.ui.inputs.sidebar import begin
from gusscp.ui.solvers_view import experiment, race

workspace = begin()
st.title("How do the solvers compare?", anchor=False)
this_scenario, the_paper = st.tabs(["On this scenario", "The paper's experiment"], key="solver-tabs", on_change="rerun")
with this_scenario if this_scenario.open else the_paper:
    (race if this_scenario.open else experiment)(workspace)
