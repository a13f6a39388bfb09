"""The functions that earlier releases exported for three figures. New code uses the classes."""

from .kinds.boxes import Boxes
from .kinds.progress import Progress
from .kinds.ranks import CriticalDifference

boxes = Boxes.draw_with_caption
critical_difference = CriticalDifference.draw_with_caption
progress = Progress.draw_with_caption
