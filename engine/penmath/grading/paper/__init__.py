"""MacLean and Labahn's own grades (section 5): elastic matching and bounding-box geometry.

They are the baseline for the learned ones. docs/paper-grades.md says where the paper leaves a choice.
"""

from penmath.grading.paper.grader import PaperGrader

__all__ = ["PaperGrader"]
