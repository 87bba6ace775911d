"""A person's corrections to an analysis: editing, undoing, saving and reopening."""

from .editor import Review
from .edits import ReviewError
from .saved import SUFFIX, is_review, reader_options

__all__ = ["SUFFIX", "Review", "ReviewError", "is_review", "reader_options"]
