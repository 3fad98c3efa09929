"""What people look at: summaries, tables, figures and the replay page."""
