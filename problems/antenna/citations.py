"""BibTeX for the papers that define these problems."""

HAN = """
@article{han2017,
  author = {Han, Chuang and Wang, Ling and Zhang, Zhaolin and Xie, Jian and Xing, Zijian},
  title = {Linear Array Pattern Synthesis Using an Improved Multiobjective Genetic Algorithm},
  journal = {Radioengineering}, year = {2017}}"""

CHEN = """
@article{chen2020,
  author = {Chen, Zhikun and Li, Tao and Peng, Dongliang and Du, Kang},
  title = {Two-Dimensional Beampattern Synthesis for Polarized Smart Antenna Array and Its Sparse
    Array Optimization},
  journal = {International Journal of Antennas and Propagation}, year = {2020},
  doi = {10.1155/2020/2196049}}"""

YANG = """
@article{yang2014,
  author = {Yang, Song-Han and Kiang, Jean-Fu},
  title = {Optimization of Asymmetrical Difference Pattern With Memetic Algorithm},
  journal = {IEEE Transactions on Antennas and Propagation}, year = {2014}}"""

ASLAN = """
@inproceedings{aslan2022,
  author = {Aslan, Yanki and Onat, Nehir Berk},
  title = {Optimization of Uniform Amplitude Periodic Linear Phased Arrays for Grating Lobe
    Reduction},
  booktitle = {European Conference on Antennas and Propagation (EuCAP)}, year = {2022},
  doi = {10.23919/EuCAP53622.2022.9769377}}"""
