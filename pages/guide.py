"""What the model assumes, what its words mean, and a workshop exercise."""

import streamlit as st

from gusscp.resources import GUIDE
from gusscp.ui.inputs.sidebar import begin

begin()
st.title("Guide", anchor=False)
st.markdown(GUIDE.read_text(encoding="utf-8"), width=760)
