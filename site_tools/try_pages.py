"""nbdev_test, with its options, except that figures are drawn cheaply and one that cannot be drawn is a failure."""

import sys

import nbdev.test
from execnb.shell import CaptureShell
from matplotlib_inline.backend_inline import set_matplotlib_formats

DPI = 50  # nobody sees these figures


class Shell(CaptureShell):
    def __init__(self, path):
        self.reported = None
        super().__init__(path)
        set_matplotlib_formats("png", dpi=DPI, bbox_inches=None)  # a tight box would lay each figure out twice

    def showtraceback(self, exc_tuple=None, *arguments, **options):
        """IPython reports an error in displaying a result here, and then carries on."""
        self.reported = (exc_tuple or sys.exc_info())[1]
        super().showtraceback(exc_tuple, *arguments, **options)

    def cell(self, cell, **options):
        super().cell(cell, **options)
        self.exc = self.exc or self.reported


nbdev.test.CaptureShell = Shell

if __name__ == "__main__":
    nbdev.test.nbdev_test()
