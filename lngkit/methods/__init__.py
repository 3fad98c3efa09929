"""The methods. Each is a module or package with `solve(book, limits) -> Result`, imported when first used."""

METHODS = ("certified", "big-pairs", "insertion", "multistart", "rolling")
DEFAULT_METHOD = "certified"
