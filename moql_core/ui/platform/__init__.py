"""All that touches Streamlit's insides. pyproject.toml holds Streamlit to the version that this was tested with."""
