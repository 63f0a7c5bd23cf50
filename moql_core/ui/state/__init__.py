"""What each page keeps for an owner, and each change to it. Nothing here imports Streamlit."""
