from . import claims as claims
from . import exercise as exercise
from . import noise as noise
from . import papers as papers
from .core.model import Model as Model
from .course.checking.checks import check as check
from .course.checking.checks import hint as hint
from .fitting.fit import fit as fit
from .fitting.particles.likelihood import likelihood as likelihood
from .reading.read_counts import read_counts as read_counts
from .solvers.run import Run as Run
from .solvers.simulate import simulate as simulate
from .theory.branching import outbreak_chance as outbreak_chance
from .theory.growth.formula import growth_formula as growth_formula
from .theory.growth.rate import growth_rate as growth_rate
from .theory.ito import ito as ito
from .theory.markov_chain import extinction_time as extinction_time
from .theory.positivity import positivity as positivity
from .theory.reproduction.next_generation import r0 as r0
from .theory.reproduction.next_generation import r0_formula as r0_formula
from .theory.rest.disease_free import disease_free as disease_free
from .theory.rest.equilibria import equilibria as equilibria
from .theory.stationary.equation import stationary as stationary
from .theory.sweep import sweep as sweep
from .views.explorer.explorer import explore as explore
from .views.plots.threshold_map import threshold_map as threshold_map

__version__: str
