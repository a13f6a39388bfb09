"""The functions that earlier releases exported for three figures. New code uses the classes."""

from .boxes import Boxes
from .progress import Progress
from .ranks import CriticalDifference

boxes = Boxes.draw_with_caption
critical_difference = CriticalDifference.draw_with_caption
progress = Progress.draw_with_caption
