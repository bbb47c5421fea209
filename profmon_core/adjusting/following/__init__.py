"""Following slow wander: each sample is charted less what the recent good ones lead one to expect."""
