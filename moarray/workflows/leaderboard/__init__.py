"""The leaderboard: rank an optimizer against shipped scores, verify them, and collect them."""
