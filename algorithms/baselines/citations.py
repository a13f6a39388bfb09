"""BibTeX for the libraries, and for the algorithms that their baselines run."""

PYMOO = (
    "@article{blank2020pymoo, author = {Blank, Julian and Deb, Kalyanmoy}, title = "
    "{pymoo: Multi-Objective Optimization in {Python}}, journal = {IEEE Access}, year = "
    "{2020}}"
)
DEAP = (
    "@article{fortin2012deap, author = {Fortin, F{\\'e}lix-Antoine and De Rainville, "
    "Fran{\\c{c}}ois-Michel and Gardner, Marc-Andr{\\'e} and Parizeau, Marc and Gagn{\\'e}, "
    "Christian}, title = {{DEAP}: Evolutionary Algorithms Made Easy}, journal = {Journal "
    "of Machine Learning Research}, year = {2012}}"
)
PYSWARMS = (
    "@article{miranda2018pyswarms, author = {Miranda, Lester James V.}, title = "
    "{{PySwarms}: A Research Toolkit for Particle Swarm Optimization in {Python}}, "
    "journal = {Journal of Open Source Software}, year = {2018}}"
)
OPTUNA = (
    "@inproceedings{akiba2019optuna, author = {Akiba, Takuya and Sano, Shotaro and Yanase, "
    "Toshihiko and Ohta, Takeru and Koyama, Masanori}, title = {{Optuna}: A Next-Generation "
    "Hyperparameter Optimization Framework}, booktitle = {ACM SIGKDD International Conference "
    "on Knowledge Discovery and Data Mining}, year = {2019}}"
)
AGEMOEA = (
    "@inproceedings{panichella2019age, author = {Panichella, Annibale}, title = {An "
    "Adaptive Evolutionary Algorithm Based on Non-{Euclidean} Geometry for Many-Objective"
    " Optimization}, booktitle = {Genetic and Evolutionary Computation Conference}, year "
    "= {2019}}"
)
GDE3 = (
    "@inproceedings{kukkonen2005gde3, author = {Kukkonen, Saku and Lampinen, Jouni}, "
    "title = {{GDE3}: The Third Evolution Step of Generalized Differential Evolution}, "
    "booktitle = {IEEE Congress on Evolutionary Computation}, year = {2005}}"
)
DE = (
    "@article{storn1997de, author = {Storn, Rainer and Price, Kenneth}, title = "
    "{Differential Evolution: A Simple and Efficient Heuristic for Global Optimization "
    "over Continuous Spaces}, journal = {Journal of Global Optimization}, year = {1997}}"
)
CMAES = (
    "@article{hansen2001cmaes, author = {Hansen, Nikolaus and Ostermeier, Andreas}, title"
    " = {Completely Derandomized Self-Adaptation in Evolution Strategies}, journal = "
    "{Evolutionary Computation}, year = {2001}}"
)
