"""BibTeX for the bundled indicators and tests. Problems and algorithms provide their entries."""

_EVENNESS = """
@article{han2017,
  author = {Han, Chuang and Wang, Ling and Zhang, Zhaolin and Xie, Jian and Xing, Zijian},
  title = {Linear Array Pattern Synthesis Using an Improved Multiobjective Genetic Algorithm},
  journal = {Radioengineering}, year = {2017}}"""

# By the part of an indicator's name before any hyphen.
INDICATORS = {
    "expectation": _EVENNESS,
    "variance": _EVENNESS,
    "spacing": """
@mastersthesis{schott1995,
  author = {Schott, Jason R.},
  title = {Fault Tolerant Design Using Single and Multicriteria Genetic Algorithm Optimization},
  school = {Massachusetts Institute of Technology}, year = {1995}}""",
    "spread": """
@inproceedings{zhou2006,
  author = {Zhou, Aimin and Jin, Yaochu and Zhang, Qingfu and Sendhoff, Bernhard and Tsang, Edward},
  title = {Combining Model-based and Genetics-based Offspring Generation for Multi-objective
    Optimization Using a Convergence Criterion},
  booktitle = {IEEE Congress on Evolutionary Computation}, year = {2006}}""",
    "r2": """
@inproceedings{brockhoff2012,
  author = {Brockhoff, Dimo and Wagner, Tobias and Trautmann, Heike},
  title = {On the Properties of the {R2} Indicator},
  booktitle = {Genetic and Evolutionary Computation Conference}, year = {2012}}""",
    "platemo": """
@article{tian2017platemo,
  author = {Tian, Ye and Cheng, Ran and Zhang, Xingyi and Jin, Yaochu},
  title = {{PlatEMO}: A {MATLAB} Platform for Evolutionary Multi-Objective Optimization},
  journal = {IEEE Computational Intelligence Magazine},
  volume = {12}, pages = {73--87}, year = {2017}}""",
    "hv": """
@article{zitzler1999,
  author = {Zitzler, Eckart and Thiele, Lothar},
  title = {Multiobjective Evolutionary Algorithms: A Comparative Case Study and the Strength
    {Pareto} Approach},
  journal = {IEEE Transactions on Evolutionary Computation},
  volume = {3}, pages = {257--271}, year = {1999}}""",
    "igd": """
@inproceedings{coello2004,
  author = {Coello Coello, Carlos A. and Reyes-Sierra, Margarita},
  title = {A Study of the Parallelization of a Coevolutionary Multi-objective Evolutionary
    Algorithm},
  booktitle = {Proceedings of MICAI}, pages = {688--697}, year = {2004}}""",
    "igd+": """
@inproceedings{ishibuchi2015,
  author = {Ishibuchi, Hisao and Masuda, Hiroyuki and Tanigaki, Yuki and Nojima, Yusuke},
  title = {Modified Distance Calculation in Generational Distance and Inverted Generational
    Distance},
  booktitle = {Evolutionary Multi-Criterion Optimization}, pages = {110--125}, year = {2015}}""",
    "gd": """
@phdthesis{vanveldhuizen1999,
  author = {Van Veldhuizen, David A.},
  title = {Multiobjective Evolutionary Algorithms: Classifications, Analyses, and New Innovations},
  school = {Air Force Institute of Technology}, year = {1999}}""",
    "epsilon": """
@article{zitzler2003,
  author = {Zitzler, Eckart and Thiele, Lothar and Laumanns, Marco and Fonseca, Carlos M. and
    Grunert da Fonseca, Viviane},
  title = {Performance Assessment of Multiobjective Optimizers: An Analysis and Review},
  journal = {IEEE Transactions on Evolutionary Computation},
  volume = {7}, pages = {117--132}, year = {2003}}""",
}

OPTUNA = (
    "@inproceedings{akiba2019optuna, author = {Akiba, Takuya and Sano, Shotaro and Yanase, "
    "Toshihiko and Ohta, Takeru and Koyama, Masanori}, title = {{Optuna}: A Next-Generation "
    "Hyperparameter Optimization Framework}, booktitle = {ACM SIGKDD International Conference "
    "on Knowledge Discovery and Data Mining}, year = {2019}}"
)
TESTS = {
    "pairs": r"""
@article{mann1947,
  author = {Mann, Henry B. and Whitney, Donald R.},
  title = {On a Test of Whether One of Two Random Variables Is Stochastically Larger than the
    Other},
  journal = {The Annals of Mathematical Statistics}, volume = {18}, pages = {50--60}, year = {1947}}
@article{holm1979,
  author = {Holm, Sture},
  title = {A Simple Sequentially Rejective Multiple Test Procedure},
  journal = {Scandinavian Journal of Statistics}, volume = {6}, pages = {65--70}, year = {1979}}
@article{vargha2000,
  author = {Vargha, Andr{\'a}s and Delaney, Harold D.},
  title = {A Critique and Improvement of the {CL} Common Language Effect Size Statistics of
    {McGraw} and {Wong}},
  journal = {Journal of Educational and Behavioral Statistics},
  volume = {25}, pages = {101--132}, year = {2000}}""",
    "stratified": """
@article{vanelteren1960,
  author = {van Elteren, Ph.},
  title = {On the Combination of Independent Two Sample Tests of {Wilcoxon}},
  journal = {Bulletin of the International Statistical Institute},
  volume = {37}, pages = {351--361}, year = {1960}}""",
    "ranks": r"""
@article{demsar2006,
  author = {Dem{\v{s}}ar, Janez},
  title = {Statistical Comparisons of Classifiers over Multiple Data Sets},
  journal = {Journal of Machine Learning Research}, volume = {7}, pages = {1--30},
  year = {2006}}""",
}
