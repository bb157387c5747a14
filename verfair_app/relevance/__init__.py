"""From a file's values to relevance. `treatment` decides how, from the user's `modelling`, and calls the models."""
