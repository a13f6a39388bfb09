"""Optimizers for one objective."""

YANG_AND_KIANG = (
    "@article{yang2014, author = {Yang, Song-Han and Kiang, Jean-Fu}, title = {Optimization of "
    "Asymmetrical Difference Pattern With Memetic Algorithm}, journal = {IEEE Transactions on "
    "Antennas and Propagation}, year = {2014}}"
)
