# %% [markdown]
# # Can shocks end an epidemic?
#
# Two towns share a disease with $R_0 = 1.6$. In each, about once per unit of time, a shock removes some of the infected at a stroke: 30% in the first town, and 80% in the second. The shocks are compensated. Between them, cases grow faster, by just enough to make up the average loss. Both towns also have a little white noise.
#
# Tesfay, Saeed, Zeb, Tesfay, Khalaf and Brannan (2021) found one number, $\xi$, that says what becomes of such a town. Most thresholds in this course are only bounds. This one is exact. You will derive it, use balance equations to find the long-run level of the disease, and work out how long "the long run" is.
#
# You need equilibria from [lesson 01](01_compartments_and_r0.ipynb), the proofs of [lesson 04](04_extinction_and_persistence.ipynb), and the jumps of [lesson 09](09_jumps.ipynb). Numbers such as (18) are the paper's equation numbers; numbered "sections" are the paper's, and "parts" are ours. We read its preprint, and the journal's version may differ.
#
# The main path takes about two hours, with a good place to pause after part 3. What is marked *Optional* adds about half an hour. Skip it on a first reading.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import cumulative_trapezoid

import epikit as ek

plt.style.use("epikit.lesson")
tesfay = ek.papers.tesfay2021
mild = tesfay.scenarios["mild_jumps"]  # the paper's model, with numbers of our own
heavy = tesfay.scenarios["heavy_jumps"]

# %% [markdown]
# **Exercise 10.1 (predict).** In which town does the disease die out: `"first"`, `"second"`, `"both"` or `"neither"`?

# %%
answer = ...
ek.check("10.1", answer)

# %%
ode = ek.simulate(mild, method="ode")

fig, axes = plt.subplots(1, 2, figsize=(8.4, 3.2), sharey=True)
for ax, town in zip(axes, [mild, heavy], strict=True):
    run = ek.simulate(town, paths=8, seed=1, method="euler")
    ax.semilogy(run.t, run["I"].T, "C1", linewidth=0.7)
    ax.semilogy(ode.t, ode["I"][0], "k--", label="without noise")
    ax.set(xlabel="time", title=f"shocks of {town.params['epsilon2']:.0%}", ylim=(1e-9, 30))
axes[0].set_ylabel("infected, I")
axes[0].legend(loc="lower left")
plt.show()

# %% [markdown]
# Each panel shows eight paths. The first town keeps its disease. In the second they sink, and several have already slid off the bottom of the plot. Somewhere between the two sizes lies a threshold.
#
# ## 1. The model
#
# People are susceptible, $S$, infected, $I$, or recovered, $R$. Immunity fades, so this is an **SIRS** model. The total is $X = S + I + R$.
#
# - Newcomers join $S$ at the rate $\Lambda$, and everyone dies at the same rate $\nu$.
# - New infections come at the rate $\beta SI$.
# - The infected recover at the rate $\gamma$. The recovered become susceptible again at the rate $\sigma$, which is **not** a noise intensity here.
#
# The paper starts from an earlier model, its (1), with white noise on $\beta$. It argues that some disturbances, such as floods and earthquakes, are too abrupt for white noise. So it gives each compartment two kinds of noise, both in proportion to its size. This is system (2):
#
# $$\begin{aligned} dS &= (\Lambda - \beta SI - \nu S + \sigma R)\,dt + \lambda_1S\,dB^1 + \int_{\mathbb Y}\epsilon_1(y)\,S^-\,\bar N(dt, dy), \\ dI &= \big(\beta SI - (\nu + \gamma)I\big)\,dt + \lambda_2I\,dB^2 + \int_{\mathbb Y}\epsilon_2(y)\,I^-\,\bar N(dt, dy), \\ dR &= \big(\gamma I - (\nu + \sigma)R\big)\,dt + \lambda_3R\,dB^3 + \int_{\mathbb Y}\epsilon_3(y)\,R^-\,\bar N(dt, dy). \end{aligned}$$
#
# The superscripts on $B$ are labels: the three motions are independent. $\bar N$ is the compensated Poisson measure that [lesson 09](09_jumps.ipynb#Shocks-of-many-sizes) called $\tilde N$. The kit writes it as $\tilde N$ too. Its marks $y$ lie in a set $\mathbb Y$, and shocks come at the total rate $r = \pi(\mathbb Y)$.
#
# There is only one $\bar N$. So one shock strikes all three compartments at once, and multiplies each by its own $1 + \epsilon_j$, which must be positive. It moves nobody from one compartment to another: people vanish or appear. In the paper's examples and ours, the sizes do not depend on the mark. Then every $\int\dots\pi(dy)$ is just a factor $r$.

# %%
mild

# %% [markdown]
# ### Without noise
#
# Drop the noise to get system (4), and add its three equations. Infection, recovery and loss of immunity all cancel, which leaves (5):
#
# $$\frac{dX}{dt} = \Lambda - \nu X, \qquad\text{so}\qquad X(t) = \frac{\Lambda}{\nu} + \Big(X_0 - \frac{\Lambda}{\nu}\Big)e^{-\nu t}.$$
#
# This is (6), with its constant set so that $X(0) = X_0$. Whatever the disease does, the total tends to $\Lambda/\nu$, and it takes a few lifetimes $1/\nu$ to get there. Keep both facts in mind.
#
# At an equilibrium, $I\,(\beta S - \nu - \gamma) = 0$. If $I = 0$ then $R = 0$, and we have the disease-free state $E^0 = (\Lambda/\nu, 0, 0)$. There, one case infects $\beta\Lambda/\nu$ people per unit time, for a mean time $1/(\nu + \gamma)$. So $R_0$, which the paper calls $\xi_0$, is
#
# $$\xi_0 = \frac{\beta\Lambda}{\nu(\nu + \gamma)}.$$
#
# Otherwise $S = (\nu + \gamma)/\beta = \Lambda/(\nu\xi_0)$. The rest of the population is in $I$ and $R$, and the third equation shares it out in the ratio $(\nu + \sigma) : \gamma$. That is the endemic state $E^3$, which is positive when $\xi_0 > 1$. The 3 is a label, and not a power:
#
# $$S^3 = \frac{\Lambda}{\nu\xi_0}, \qquad I^3 = \frac{\nu + \sigma}{\gamma + \nu + \sigma}\,\frac{\Lambda}{\nu}\Big(1 - \frac{1}{\xi_0}\Big), \qquad R^3 = \frac{\gamma}{\nu + \sigma}\,I^3.$$
#
# The paper also lists points $E^1$, with $R = 0$, and $E^2$, with $I = 0$. But at rest $\gamma I = (\nu + \sigma)R$, so one cannot be zero without the other. The kit's search finds just our two. Here and below, `mild.evaluate` works out a formula with the model's numbers.

# %%
xi0 = mild.evaluate("beta*Lambda/(nu*(nu + gamma))")
level = mild.evaluate("(nu + sigma)/(gamma + nu + sigma)*Lambda/nu") * (1 - 1 / xi0)
print(f"ξ₀ by hand {xi0:.3f}, and by the kit {ek.r0(mild):.3f};  endemic I by hand {level:.4f}")
ek.equilibria(mild)[["S", "I", "R", "kind", "stability", "eigenvalue"]]

# %% [markdown]
# ### Stability
#
# Each half of the paper's Theorem 1 names all four of its points. We read that as "one of the four", and say which.
#
# > **Theorem 1, as we read it.** If $\xi_0 < 1$, the disease-free state $E^0$ is stable. If $\xi_0 > 1$, the endemic state $E^3$ exists and is stable.
#
# Near $E^0$, the infection grows at the rate $\beta\Lambda/\nu - \nu - \gamma = (\nu + \gamma)(\xi_0 - 1)$, and every other disturbance fades. Near $E^3$, too many cases use up susceptibles, which brings the cases down again. The last column of the table confirms it for the first town: the leading eigenvalue has a positive real part at $E^0$, and a negative one at $E^3$.

# %% [markdown]
# ### Optional: the proof of Theorem 1
#
# Here are both halves in full, the second with a Lyapunov function for an ODE. For the first half, take the Jacobian at $E^0$:
#
# $$J^0 = \begin{pmatrix} -\nu & -\beta\Lambda/\nu & \sigma \\ 0 & \beta\Lambda/\nu - \nu - \gamma & 0 \\ 0 & \gamma & -\nu - \sigma \end{pmatrix}.$$
#
# List the states in the order $S$, $R$, $I$ instead, and only zeros lie below the diagonal. So, as in [lesson 01](01_compartments_and_r0.ipynb#Several-equations), the eigenvalues are the three diagonal entries. Two are always negative. The one for $I$ is $(\nu + \gamma)(\xi_0 - 1)$. The paper finds the same from the determinant (7).
#
# For $E^3$ the paper claims more: it attracts every start with some infection. Eigenvalues cannot show that, as they see only small departures, so here is an argument. Let $i$, $u$ and $n$ be the departures of $I$, $R$ and $X$ from their values at $E^3$. The equations become
#
# $$\frac{dI}{dt} = \beta I\,(n - i - u), \qquad \frac{du}{dt} = \gamma i - (\nu + \sigma)u, \qquad \frac{dn}{dt} = -\nu n.$$
#
# Now build a bowl with its lowest point at $E^3$, choosing the weights so that the terms in $iu$ cancel:
#
# $$V = I - I^3\ln I + \frac{\beta u^2}{2\gamma} + \frac{\beta n^2}{2\nu}, \qquad \frac{dV}{dt} = -\beta\Big(i^2 - in + n^2 + \frac{\nu + \sigma}{\gamma}u^2\Big).$$
#
# Since $i^2 - in + n^2 = (i - n/2)^2 + 3n^2/4$, the slope is negative everywhere but at $E^3$. Every path runs downhill to it. The kit confirms the slope. `mild.with_noise()`, with nothing in the brackets, removes the noise, so `ek.ito` gives the ordinary chain rule.

# %%
calm = mild.with_noise().with_shorthands(
    I3="(nu + sigma)/(gamma + nu + sigma)*(Lambda/nu - (nu + gamma)/beta)",
    i="I - I3",
    u="R - gamma/(nu + sigma)*I3",
    n="S + I + R - Lambda/nu",
)
bowl = "I - I3*log(I) + beta*u^2/(2*gamma) + beta*n^2/(2*nu)"
by_hand = calm.expr("-beta*(i^2 - i*n + n^2 + (nu + sigma)/gamma*u^2)")
print("kit minus hand:", sp.factor(ek.ito(calm, bowl).drift - by_hand))

# %% [markdown]
# ## 2. The Itô computations
#
# The paper's Lemma 1 is Itô's formula with jumps. As in lesson 09, the generator has three parts: the ordinary chain rule, Itô's term for the white noise, and the gap between the function and its tangent, one jump away. We need it for three functions.
#
# ### The logarithm
#
# Take $\ln I$, one part at a time.
#
# 1. **The chain rule** divides the drift of $I$ by $I$. That gives $\beta S - \nu - \gamma$.
# 2. **The white noise** adds $\tfrac12(\lambda_2I)^2 \times (-1/I^2) = -\lambda_2^2/2$.
# 3. **A jump** changes $\ln I$ by $\ln(1 + \epsilon_2)$, where the tangent would predict $\epsilon_2$. The gap is $\ln(1 + \epsilon_2) - \epsilon_2$.
#
# The last two do not depend on the state. The paper collects them into one constant for each compartment,
#
# $$\varphi_j = \frac{\lambda_j^2}{2} + \int_{\mathbb Y}\big[\epsilon_j(y) - \ln(1 + \epsilon_j(y))\big]\,\pi(dy),$$
#
# which we call its **drag**. A logarithm lies under its tangent, so jumps can only add to the drag (Remarks 1 and 2). The result is (18):
#
# $$d\ln I = (\beta S - \nu - \gamma - \varphi_2)\,dt + \lambda_2\,dB^2 + \int_{\mathbb Y}\ln(1 + \epsilon_2)\,\bar N(dt, dy).$$

# %%
ek.ito(mild, "log(I)")

# %% [markdown]
# Two things make this paper's threshold exact. The drift of $\ln I$ is a *straight-line* function of $S$, so its time average needs only the time average of $S$. And the noise of $\ln I$ holds no state at all. (The printed (18) has $\lambda_2I\,dB^2$, but that $I$ cancels. It stays in (19), (20), (26) and (27), though the limit (22) is taken without it.)
#
# ### A global positive solution
#
# > **Theorem 2.** From any positive start, system (2) has exactly one solution for all time, and it stays non-negative.
#
# The proof gives a little more: almost surely, no compartment ever reaches zero. The term $\beta SI$ grows faster than a straight line, so the standard theorem gives only a local solution. We follow [lesson 04](04_extinction_and_persistence.ipynb): build a wall, and show that it cannot be climbed fast. The wall is (8), with a constant $\alpha > 0$ still to be chosen:
#
# $$W = \Big(S - \alpha - \alpha\ln\frac{S}{\alpha}\Big) + (I - 1 - \ln I) + (R - 1 - \ln R).$$
#
# (Our copy has $(\ln S)/\alpha$ for $\ln(S/\alpha)$. We follow the derivative that the paper takes next.) Each bracket is zero at its lowest, and infinite at both ends. The straight parts of $W$ add up to $X$, whose drift is $\Lambda - \nu X$. Each logarithm goes as $\ln I$ did, so the noise adds only the constant drags. Just one term of $LW$ is both positive and unbounded: $\alpha\beta I$, from $-\alpha\ln S$. That is what $\alpha$ is for. Choose $\alpha = \nu/\beta$, and it cancels against $-\nu I$. (The paper chooses $(\nu + \gamma)/\beta$, which leaves $\gamma I$ over.) So $LW$ is at most a constant, and the theorem follows as in lesson 04. The boundary test agrees.

# %%
print(ek.positivity(mild))

# %% [markdown]
# ### The balance equations
#
# The third computation is bookkeeping. Write $\langle S\rangle_t = \frac1t\int_0^tS\,ds$ for a time average. Integrate the equation for $R$, and divide by $t$. This is (12):
#
# $$\frac{R(t) - R(0)}{t} = \gamma\langle I\rangle_t - (\nu + \sigma)\langle R\rangle_t + \frac{\text{noise integrals}}{t}.$$
#
# In the long run, what flows into a compartment should flow out of it. For that we make one assumption, for the rest of the lesson.
#
# > **Assumption: the noise averages out.** For each compartment, its size divided by $t$ tends to zero, almost surely. So do its noise integrals divided by $t$.
#
# This is the paper's **Lemma 2**. It asks for a limit on the size of the noise, **condition (g)**, which we spell out in part 6. For the proof it refers to Zhou and Zhang (2016). Where a theorem says "under (g)", the assumption is all that its proof uses. Our two towns do not meet (g), so we shall test the assumption by simulation. For $S$, $I$ and $R$, equations (10) to (12) become
#
# $$\begin{aligned} \Lambda + \sigma\langle R\rangle &\approx \beta\langle SI\rangle + \nu\langle S\rangle, \\ \beta\langle SI\rangle &\approx (\nu + \gamma)\langle I\rangle, \\ \gamma\langle I\rangle &\approx (\nu + \sigma)\langle R\rangle. \end{aligned}$$
#
# They look like the equations for an equilibrium, with one difference. The average of a product, $\langle SI\rangle$, is not the product of the averages. It is a fourth unknown, so we get rid of it. (The printed (10) and (11) have $\langle S\rangle\langle I\rangle$, which does no harm, as it cancels too.) Add the first two equations, and $\sigma/(\nu + \sigma)$ times the third, as (13) and (14) do. Both $\langle SI\rangle$ and $\langle R\rangle$ cancel, which leaves (15):
#
# $$\langle S\rangle_t = \frac{\Lambda}{\nu} - k\,\langle I\rangle_t + \bar\Phi_t, \qquad k = \frac{\gamma + \nu + \sigma}{\nu + \sigma}.$$
#
# The shorthand $k$ is ours. It has a plain meaning: each infected person stands for $k$ missing susceptibles, one in $I$ and $\gamma/(\nu + \sigma)$ in $R$. The remainder $\bar\Phi_t$ holds all the terms that fade. Let us confirm the algebra, and watch them fade. `mild.expr` turns our text into algebra, and SymPy's `sp.factor` tidies the difference.

# %%
mild = mild.with_shorthands(k="(gamma + nu + sigma)/(nu + sigma)")
weighted = ek.ito(mild, "(S + I + sigma/(nu + sigma)*R)/nu").drift
print("kit minus hand:", sp.factor(weighted - mild.expr("Lambda/nu - S - k*I")))


def running_average(run, formula):
    """Return each path's time average up to every saved time but the first."""
    return cumulative_trapezoid(run[formula], run.t) / run.t[1:]


mild_run = ek.simulate(mild, t_end=1000, dt=0.005, paths=100, seed=2, method="euler")
remainder = running_average(mild_run, "S + k*I - Lambda/nu")

fig, ax = plt.subplots(figsize=(7, 3))
ax.plot(mild_run.t[1:], remainder[:20].T, "C0", linewidth=0.6)
ax.axhline(0, color="black", linestyle=":")
ax.set(xlabel="time", ylabel=r"remainder $\bar\Phi_t$", xlim=(0, 1000))
plt.show()

# %% [markdown]
# The twenty remainders close in on zero, slowly, like $1/\sqrt t$. That is what the assumption promised.
#
# **Exercise 10.3 (derive).** Suppose that the infected also die of the disease, at an extra rate $\delta$. What is $k$ now? Give a formula in quotes, using `gamma`, `nu`, `sigma` and `delta`.

# %%
answer = ...
ek.check("10.3", answer)

# %% [markdown]
# ### Optional: the wall, term by term
#
# Here is the proof of Theorem 2 in full, with a test of the paper's choice of $\alpha$. Start with the last bracket of $W$.
#
# **Exercise 10.2 (derive).** Find the generator of the last bracket, $L(R - 1 - \ln R)$. Give a formula in quotes, using `gamma`, `nu`, `sigma`, `lambda3`, `epsilon3`, `r`, `I` and `R`. For a hint, run `ek.hint("10.2")`.

# %%
answer = ...
ek.check("10.2", answer)

# %% [markdown]
# A straight line equals its tangent, so the noise adds nothing to the drift of $X$. Each logarithm goes as $\ln I$ did, with the sign turned. So the $LW$ of (9) is
#
# $$\begin{aligned} LW = {}& \Lambda - \nu(S + I + R) + \alpha\Big(-\frac{\Lambda}{S} + \beta I + \nu - \frac{\sigma R}{S} + \varphi_1\Big) \\ &+ (-\beta S + \nu + \gamma + \varphi_2) + \Big(-\frac{\gamma I}{R} + \nu + \sigma + \varphi_3\Big). \end{aligned}$$
#
# (The printed $LW$ has $\epsilon_j^2$ for each jump's gap, and two other small slips, which the audit in part 6 lists. They change only the constant in the bound.)
#
# With $\alpha = \nu/\beta$, the terms $\alpha\beta I$ and $-\nu I$ cancel. Drop the negative terms that remain:
#
# $$LW \le \Lambda + \alpha(\nu + \varphi_1) + 2\nu + \gamma + \sigma + \varphi_2 + \varphi_3 =: C.$$
#
# The paper chooses $\alpha = (\nu + \gamma)/\beta$, to cancel against $-(\nu + \gamma)I$. But the recovered arrive in $R$, which gives $\gamma I$ back. Let us try both, along a line on which $I$ grows.

# %%
drags = {f"phi{j}": f"lambda{j}^2/2 + r*(epsilon{j} - log(1 + epsilon{j}))" for j in [1, 2, 3]}
bound = "Lambda + nu/beta*(nu + phi1) + 2*nu + gamma + sigma + phi2 + phi3"
C = mild.with_shorthands(drags).evaluate(bound)
levels = np.linspace(0.1, 40, 30)

fig, ax = plt.subplots(figsize=(7, 3.2))
for alpha, label, style in [("nu/beta", "ν/β", "-"), ("(nu + gamma)/beta", "(ν + γ)/β", "-.")]:
    LW = ek.ito(mild, f"S - {alpha}*log(S) + I - log(I) + R - log(R)").drift  # constants drop out
    values = [mild.evaluate(LW, {"S": 3, "I": I, "R": 4}) for I in levels]
    ax.plot(levels, values, style, label=f"α = {label}")
ax.axhline(C, color="black", linestyle=":", label="the bound C")
ax.set(xlabel="infected, I  (with S = 3 and R = 4)", ylabel="LW")
ax.legend()
plt.show()

# %% [markdown]
# With the paper's $\alpha$, the drift rises past any constant. With $\alpha = \nu/\beta$ it stays under $C$, and the rest is as in lesson 04. Stop at the first time $\tau$ that a compartment leaves the range from $1/K$ to $K$. Dynkin's formula gives $\mathbb E\,W(\tau \wedge T) \le W(0) + CT$. The wall at $\tau$ grows without limit with $K$, so the chance of meeting it by time $T$ tends to zero. ∎
#
# Jumps add one worry: a path may leap over the level $1/K$ without touching it. But $1 + \epsilon_j > 0$, so it lands at a positive value, where $W$ is higher still. The theorem stands.

# %% [markdown]
# ### Optional: why the noise averages out
#
# Here is condition (g), and the reason why it gives our assumption. The noise integrals hold $S$, $I$ and $R$, which have no ceiling, so [the strong law](04_extinction_and_persistence.ipynb#The-strong-law) does not apply at once. We need to know that large values are rare. Suppose that all three compartments have the same $\lambda_j$ and $\epsilon_j$. For a power $m > 1$, Itô's formula gives
#
# $$LX^m \le m\Lambda X^{m-1} - mM\,X^m,$$
#
# $$M = \nu - \frac{m - 1}{2}\lambda_j^2 - \frac{r}{m}\big[(1 + \epsilon_j)^m - 1 - m\epsilon_j\big].$$
#
# If $M > 0$, large values are pulled back, and the mean of $X^m$ stays bounded. The paper's **condition (g)**, as we read it, asks for this with some $m > 2$, taking the worst of the three noises. (As printed, it leaves the sign of $M$ unsaid, and squares the largest $\lambda_j^2$ once more.) With unequal noises the bound on $LX^m$ stays true, if $M$ takes the largest $\lambda_j^2$, the largest $\epsilon_j$ inside the power, and the smallest outside it.
#
# The paper omits the proof of Lemma 2, as similar to one by Zhou and Zhang (2016). Here is one, under (g) as we read it.
#
# 1. **The variance grows like $t$.** Since $m > 2$, the mean of $X^2$ is bounded too. By the Itô isometry, each noise integral $Z$ then has $\mathbb E\,Z_t^2 \le ct$, for some constant $c$.
# 2. **So $Z_t/t \to 0$.** Doob's inequality says that a martingale passes $\pm z$ by time $T$ with a chance of at most $\mathbb E\,Z_T^2/z^2$. Take $T = 2^{n+1}$ and $z = \eta\,2^n$, for any small $\eta$. The chance is at most $2c/(\eta^22^n)$. These chances have a finite sum over $n$, so almost surely only finitely many of the events happen (the Borel–Cantelli lemma). From then on, $|Z_t| \le \eta t$.
# 3. **So $X_t/t \to 0$.** Now let $Z$ be the sum of all six noise integrals. Then $X - Z$ has the slope $\Lambda - \nu(X - Z) - \nu Z$, with no noise term. So it never passes the larger of $X_0$ and $\Lambda/\nu + \max_{s \le t}|Z_s|$, and step 2 applies. Each compartment lies between 0 and $X$. ∎
#
# Less will do. As $m$ falls to 1, both noise terms of $M$ vanish. With unequal noises they vanish too, if the gap from the tangent is taken for the whole sum $X$. So some power above 1 always has a bounded mean, and there is a strong law for such powers as well. Its proof is beyond this course. We rely on it for our two towns, whose jumps strike $I$ alone and do not meet (g).
#
# The paper's own examples, in part 4, do not meet (g) as we read it either: their $M$ is already negative at $m = 2$. With the printed fourth power they do, so the audit leaves that open.

# %% [markdown]
# ## 3. Extinction and persistence
#
# ### One equation for both
#
# Integrate (18), and divide by $t$. This is (19):
#
# $$\frac{\ln I_t}{t} = \beta\langle S\rangle_t - \nu - \gamma - \varphi_2 + \frac{\lambda_2B^2_t + \psi_2(t) + \ln I_0}{t}.$$
#
# Here $\psi_2$ is the compensated sum of the jumps in $\ln I$. Together with $\lambda_2B^2$ it is a martingale whose variance is $qt$, with $q = \lambda_2^2 + r\ln^2(1 + \epsilon_2)$. By the strong law the last fraction fades, which is (21) and (22).
#
# Now put in the balance (15) for $\langle S\rangle_t$, and call everything that fades $F(t)/t$. We reach the heart of (20):
#
# $$\frac{\ln I_t}{t} = \lambda - \beta k\,\langle I\rangle_t + \frac{F(t)}{t}, \qquad \lambda = \frac{\beta\Lambda}{\nu} - \nu - \gamma - \varphi_2. \qquad (\ast)$$
#
# We have thrown nothing away: this is an equality. While the infection is rare, $\langle I\rangle_t$ is negligible, so $\lambda$ is the growth rate of lesson 04. (It has no subscript, unlike the noise intensities.) The paper writes it with a **stochastic reproduction number**:
#
# $$\xi = \frac{\beta\Lambda/\nu}{\gamma + \nu + \varphi_2}, \qquad \lambda = \frac{\beta\Lambda}{\nu}\Big(1 - \frac1\xi\Big).$$
#
# Compare $\xi$ with $\xi_0$. The drag acts like one more way to leave $I$, so $\xi \le \xi_0$. The noise of $S$ and of $R$ does not appear at all, since it leaves their balances alone.

# %%
measures = {
    "ξ₀": ek.r0,
    "φ₂": tesfay.noise_drag,
    "ξ": tesfay.stochastic_threshold,
    "λ from ξ": lambda m: m.evaluate("beta*Lambda/nu") * (1 - 1 / tesfay.stochastic_threshold(m)),
    "λ by the kit": lambda m: ek.growth_rate(m).value,
}


def compare(models):
    rows = {title: {name: f(m) for name, f in measures.items()} for title, m in models.items()}
    return pd.DataFrame(rows).T.round(6)


compare({"first town": mild, "second town": heavy})

# %%
ek.growth_formula(heavy)

# %% [markdown]
# The kit knows nothing of this paper, and finds the same rates, and the same formula, from the flows and the noise. The two towns lie on opposite sides of $\xi = 1$.
#
# ### Extinction
#
# > **Theorem 3.** Under (g), almost surely $\displaystyle\limsup_{t\to\infty}\frac{\ln I_t}{t} \le \frac{\beta\Lambda}{\nu}\Big(1 - \frac1\xi\Big)$. If $\xi < 1$, then $I_t \to 0$, $\langle R\rangle_t \to 0$ and $\langle S\rangle_t \to \Lambda/\nu$.
#
# The proof is now short. In $(\ast)$, the term $-\beta k\langle I\rangle_t$ is never positive. Drop it and let $t$ grow, to get the bound (23). If $\xi < 1$, the bound is negative, so $I_t \to 0$, and so does its time average. The balance of $R$ gives $\langle R\rangle_t \to 0$, and (15) gives the limit of $\langle S\rangle_t$. ∎
#
# (For that last step the paper uses (6). That formula has no noise in it: $X$ itself keeps moving, and only its average settles.)
#
# We can say more. The term that we dropped tends to zero, so the bound is the exact slope. Here are both quantities of the theorem in the second town.

# %%
run = ek.simulate(heavy, t_end=600, dt=0.002, paths=60, seed=3, method="euler")
rate = ek.growth_rate(heavy).value

fig, (left, right) = plt.subplots(1, 2, figsize=(8.4, 3.2))
left.plot(run.t[10:], (run["log(I)"][:15, 10:] / run.t[10:]).T, "C1", linewidth=0.6)
left.axhline(rate, color="black", linestyle=":", label="the bound (23)")
left.set(xlabel="time", ylabel=r"$\ln I_t\,/\,t$", ylim=(-1.3, 0.2))
right.plot(run.t[1:], running_average(run, "S")[:15].T, "C0", linewidth=0.6)
right.axhline(heavy.evaluate("Lambda/nu"), color="black", linestyle=":", label="Λ/ν")
right.set(xlabel="time", ylabel=r"$\langle S\rangle_t$")
left.legend(loc="lower right")
right.legend(loc="lower right")
plt.show()
slopes = run.log_slope("I")
print(f"mean slope {slopes.mean():.3f} ± {slopes.std() / np.sqrt(60):.3f};  λ = {rate:.3f}")

# %% [markdown]
# The slopes gather on the bound, from both sides. In lesson 04 they settled well below theirs.
#
# ### Persistence in mean
#
# A persistent path can dip as low as you like, so we cannot hope for a floor under $I_t$. We ask for a floor under its time average. The paper's Definition 2 calls the system **persistent in mean** if $\langle S\rangle_t$, $\langle I\rangle_t$ and $\langle R\rangle_t$ have positive limits, almost surely. "Mean" refers to time along one path, and not to an average over paths. [Lesson 07](07_bessayeh_seiar.ipynb#Persistence-in-mean) uses the same idea; all that we need of it is below.
#
# > **Theorem 4.** If $\xi > 1$, the three time averages tend to positive limits, almost surely.
#
# The statement does not repeat (g), but its proof uses Lemma 2, so our assumption stays. It also gives formulas for the three limits, which we come to below.
#
# Read $(\ast)$ as a thermostat. If $\langle I\rangle_t$ stayed below $\lambda/(\beta k)$, then $\ln I$ would climb like a straight line, and the average would rise. If it stayed above, $I$ would vanish, and the average would fall. So the average settles at $\lambda/(\beta k)$. The balances then give the other two limits:
#
# $$\langle S\rangle_t \to \frac{\Lambda}{\nu\xi}, \qquad \langle I\rangle_t \to \frac{\nu + \sigma}{\gamma + \nu + \sigma}\,\frac{\Lambda}{\nu}\Big(1 - \frac1\xi\Big), \qquad \langle R\rangle_t \to \frac{\gamma}{\nu + \sigma}\lim\langle I\rangle_t.$$
#
# You have seen these before. They are the endemic state $E^3$, with $\xi$ in place of $\xi_0$. The paper prints other limits, in (28) to (30), and part 6 compares them.

# %%
exact = tesfay.exact_averages(mild)
rest = ek.equilibria(mild).query("kind == 'endemic'").iloc[0]

fig, axes = plt.subplots(1, 3, figsize=(8.4, 3.2))
for j, (ax, x) in enumerate(zip(axes, "SIR", strict=True)):
    ax.plot(mild_run.t[1:], running_average(mild_run, x)[:12].T, f"C{j}", linewidth=0.6)
    limit = ax.axhline(exact[x], color="black", linestyle=":", label="the limit, with ξ")
    calm = ax.axhline(rest[x], color="black", linestyle="--", linewidth=1, label="without noise")
    ax.set(xlabel="time", title=rf"$\langle {x}\rangle_t$", ylim=(exact[x] - 0.5, exact[x] + 0.5))
axes[0].set_ylabel("time average")
fig.legend(handles=[limit, calm], loc="outside lower center", ncols=2)
plt.show()

S, I, SI = (mild_run.time_average(formula).mean() for formula in ["S", "I", "S*I"])
print(f"⟨S⟩⟨I⟩ = {S * I:.2f}, but ⟨SI⟩ = {SI:.2f}")

# %% [markdown]
# The averages gather round the dotted lines, and away from the dashed ones. Shocks too mild to end the epidemic still thin it, by about a fifth here, and leave more people susceptible.
#
# The two numbers under the figure show how the balance of $I$ allows that. $S$ tends to be low when $I$ is high, so $\langle SI\rangle$ is less than $\langle S\rangle\langle I\rangle$. Had we confused the two, the balance would have forced $\langle S\rangle = (\nu + \gamma)/\beta$, as if there were no noise.

# %% [markdown]
# ### Optional: the proof of Theorem 4
#
# Here the thermostat becomes a proof. The paper lets $\ln I_t/t$ tend to zero in $(\ast)$, and solves for the average. But that limit needs a reason, since a path may dive very deep. Three steps supply it.
#
# 1. **Name the integral.** Put $Y = \int_0^tI\,ds$, so that $Y' = I$. Then $(\ast)$ says $\ln Y' = \lambda t - \beta kY + F$.
# 2. **Separate.** Take exponentials, and move $Y$ to the left: $\big(e^{\beta kY}\big)' = \beta k\,e^{\lambda t + F(t)}$. So
#
# $$e^{\beta kY(t)} = 1 + \beta k\int_0^te^{\lambda s + F(s)}\,ds.$$
#
# 3. **Take the rate.** Since $F(s)/s \to 0$, the integral grows at the exponential rate $\lambda$, if $\lambda > 0$. Take logarithms and divide by $t$: $\beta k\langle I\rangle_t \to \lambda$. ∎
#
# Put this back into $(\ast)$, and $\ln I_t/t \to 0$ follows.

# %% [markdown]
# ## 4. The paper's simulations
#
# Section 5 uses these numbers, from the start $(S, I, R) = (70, 50, 20)$:
#
# | $\Lambda$ | $\beta$ | $\nu$ | $\sigma$ | $\gamma$ | $\lambda_1$, $\lambda_3$ | $\lambda_2$ | each $\epsilon_j$ | $r$ |
# |:-:|:-:|:-:|:-:|:-:|:-:|:-:|:-:|:-:|
# | 0.0072 | 0.002 | 0.001 | 0.01 | 0.02 | 0.047 | 0.047 in Figure 2; 0.019 in Figure 3 | 0.004 | 1 |
#
# It reports $\xi_0 = 1.0286$. The captions give $\xi = 0.9760$ for Figure 2, and $1.02$ for Figure 3; the text gives $0.9349$ and $1.0093$. Before simulating an example, put its numbers into its theorem.

# %%
names = ["figure2", "figure3", "figure2_repaired", "figure3_repaired"]
examples = {name: tesfay.scenarios[name] for name in names}
figure2, figure3 = examples["figure2_repaired"], examples["figure3_repaired"]
compare(examples)

# %% [markdown]
# With the printed $\beta$, even $\xi_0$ is below one, and both examples die out. But the reported $\xi_0$ is exactly one and a half times ours. The "repaired" rows use $\beta = 0.003$. That gives the reported $\xi_0$, and comes within 0.001 of both captions. So it is very likely the value that was used. From here on, `figure2` and `figure3` in our code are the repaired models.
#
# The captions match to the last digit if we use $\xi_0 - \lambda_2^2/(2(\nu + \gamma))$ in place of $\xi$. That is a threshold of the kind in lesson 04, with no jumps in it. We could not reproduce the text's two values, though they lie on the same sides of one.

# %%
for name in ["figure2_repaired", "figure3_repaired"]:
    without_jumps = examples[name].evaluate("(beta*Lambda/nu - lambda2^2/2)/(nu + gamma)")
    print(f"{name}: {without_jumps:.4f}")

# %% [markdown]
# We had the captions but not the pictures, so what follows are our runs of the same experiments. The text gives no horizon, step or unit of time. We choose a horizon of 1,000 and a step of 0.1.
#
# ### Figures 2 and 3: one change of noise
#
# The paper uses Euler–Maruyama, adapted for jumps in a way that it does not print. We run `sdeint`'s Euler–Maruyama between the jumps, with each jump at its exact time. Both rows have the same seed, so they differ by $\lambda_2$ alone.

# %%
ode = ek.simulate(figure2, method="ode")

fig, axes = plt.subplots(2, 3, figsize=(8.4, 4.8), sharex=True, sharey="col")
for row, model, number in zip(axes, [figure2, figure3], [2, 3], strict=True):
    run = ek.simulate(model, paths=3, seed=4, method="sdeint.itoEuler")
    for j, (ax, x) in enumerate(zip(row, "SIR", strict=True)):
        ax.plot(run.t, run[x].T, f"C{j}", linewidth=0.7)
        ax.plot(ode.t, ode[x][0], "k--", linewidth=1.2)
        ax.set_title(f"Figure {number}: {x}")
    row[0].set_ylabel("people")
for ax in axes[1]:
    ax.set_xlabel("time")
plt.show()

# %% [markdown]
# Each panel has three paths, and the ODE dashed. The top row will die out and the bottom row will persist, but you could not tell that from the picture. Both show one large outbreak in a shrinking town. Nor can you see the thousand or so jumps on each path, since each is only 0.4%.
#
# ### How long is the long run?
#
# The theorems speak of $t \to \infty$. Three clocks tell us when that begins.
#
# **The town must shrink.** By (6), the total comes within 10% of 7.2 when $132.8\,e^{-\nu t} = 0.72$. That is at $t \approx 5{,}200$.
#
# **The trend must beat the noise.** After that, $\ln I$ has the trend $\lambda t$, and its own noise has the standard deviation $\sqrt{qt}$. The trend wins in the end, but here $\lambda$ is tiny.
#
# **Exercise 10.4 (compute).** For Figure 3 with the repaired $\beta$, at what time does the trend equal two standard deviations of that noise? Take $\lambda$ from the table at the start of part 4, and recall that $q = \lambda_2^2 + r\ln^2(1 + \epsilon_2)$.

# %%
answer = ...
ek.check("10.4", answer)

# %% [markdown]
# That is the least you would wait, because $\ln I$ also adds up the swings of $\beta S$, and these are far larger. Let us run both examples forty times longer than before.

# %%
fig, axes = plt.subplots(1, 2, figsize=(8.4, 3.4), sharey=True)
for ax, model, number in zip(axes, [figure2, figure3], [2, 3], strict=True):
    long = ek.simulate(model, t_end=40_000, dt=0.25, paths=12, seed=5, method="euler")
    rate = ek.growth_rate(model).value
    ax.plot(long.t, long["log(I)"].T, "C1", linewidth=0.5)
    ax.plot(long.t, rate * long.t, "k:", label="slope λ")
    ax.set(xlabel="time", title=f"Figure {number}: λ = {rate:+.5f}", xticks=[0, 20_000, 40_000])
    print(f"Figure {number}: {(long['I'][:, -1] < 1e-10).sum()} of 12 paths end with I below 1e-10")
    if number == 3:
        print(f"Figure 3: median S {np.median(long['S']):.1f}")
        print(f"Figure 3: mean ⟨I⟩ so far {long.time_average('I').mean():.2f}", end="; ")
        print(f"its limit {tesfay.exact_averages(model)['I']:.3f}")
    del long  # it holds half a million jumps
axes[0].set_ylabel("ln I")
axes[0].legend(loc="lower left")
plt.show()

# %% [markdown]
# Even now the panels look alike. In the *persistent* case, most paths lie at levels that any real town would call extinct. They fall because $\ln I$ rises only while $S$ is above about 7, and most of the time $S$ is well below that, as its median shows. Its mean of 7.2 is carried by rare, large excursions. Those are the steep climbs in the picture, and they will bring the disease back.
#
# With these numbers, noise adds $\lambda_1^2 + r\epsilon_1^2 \approx 0.0022$ to the growth rate of the mean of $S^2$, and deaths take away only $2\nu = 0.002$. So the disease-free $S$ has an infinite variance in the long run, and error bars from such runs would mislead too. Only algebra settles the sign of $\lambda$, and `ek.growth_rate` uses algebra here.
#
# **The average must forget.** The third clock is the slowest. The first outbreak stays in $\langle I\rangle_t$ for ever, divided only by $t$. In (15), the 130 or so surplus people at the start add about $130/(\nu t)$ to $\bar\Phi_t$, and so $130/(\nu kt) \approx 46{,}000/t$ to $\langle I\rangle_t$. For that to fall to a tenth of the limit takes $t \approx 10^7$. If time is in days, that is over 25,000 years. The threshold is right, but these examples are too near it to display it. That is why our two towns have numbers of their own.

# %% [markdown]
# ### Optional: Figure 1, with no noise
#
# This experiment shows what $\xi_0$ does and does not say about a first outbreak.
#
# The first figure compares $\xi_0 = 1.0286$ with $\xi_0 = 0.0103$, and then varies $\nu$. The text does not say how the second value is reached. It is a hundredth of the first, so we choose to divide $\beta$ by 100; dividing $\Lambda$ would give it too. The figure also draws $dI/dt$, which we plot against $I$ along each solution. Its panel (c) has $\nu = 0.01$.

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.4, 3.4))
for beta, nu, style in [(0.003, 0.001, "-"), (0.003, 0.01, "-."), (0.00003, 0.001, ":")]:
    model = figure2.with_params(beta=beta, nu=nu)
    ode = ek.simulate(model, method="ode", save_at=np.linspace(0, 1000, 5001))
    label = f"β = {beta:.5f}, ν = {nu}, ξ₀ = {ek.r0(model):.4f}"
    left.plot(ode.t, ode["I"][0], "C1", linestyle=style, label=label)
    right.plot(ode["I"][0], ode["beta*S*I - (nu + gamma)*I"][0], "C1", linestyle=style)
left.set(xlabel="time", ylabel="infected, I")
fig.legend(loc="outside lower center", ncols=2)
right.axhline(0, color="0.5", linewidth=0.8)
right.set(xlabel="infected, I", ylabel="dI/dt")
plt.show()

# %% [markdown]
# A larger $\nu$ ends the outbreak sooner, as the paper says. On the right, each curve starts at $I = 50$. The dotted one only falls. The other two cross zero at the outbreak's peak, and run back to the left. Notice that the curve with $\xi_0 = 0.072$ rises at first, far below the threshold. The number $\xi_0$ describes a town of $\Lambda/\nu$ people, which is 7.2 at most. This town starts with 140.

# %% [markdown]
# ### Optional: Figure 4, the compartments together
#
# This experiment plots the compartments against each other, to show which move together.
#
# The last figure relates $S$, $I$ and $R$ in a run with $\xi = 0.9284$. The text gives no noise for it. We keep Figure 2's, and solve for the $\lambda_2$ that gives this $\xi$.

# %%
needed = figure2.evaluate("beta*Lambda/nu/0.9284 - nu - gamma")  # the drag φ₂
from_jumps = tesfay.noise_drag(figure2.with_params(lambda2=0))
figure4 = figure2.with_params(lambda2=np.sqrt(2 * (needed - from_jumps)))
print(f"λ₂ = {figure4.params['lambda2']:.4f} gives ξ = {tesfay.stochastic_threshold(figure4):.4f}")
run = ek.simulate(figure4, seed=4, method="sdeint.itoEuler")
ode = ek.simulate(figure4, method="ode")

fig, axes = plt.subplots(1, 3, figsize=(8.4, 3.2))
for ax, (x, y) in zip(axes, ["SI", "SR", "IR"], strict=True):
    ax.plot(run[x][0], run[y][0], "C6", linewidth=0.6, label="one path")
    ax.plot(ode[x][0], ode[y][0], "k--", linewidth=1.2, label="without noise")
    ax.plot(run[x][0, 0], run[y][0, 0], "C3o", label="start")
    ax.set(xlabel=f"{x} (people)", ylabel=f"{y} (people)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# In the first two panels, $S$ falls quickly to about $(\nu + \gamma)/\beta = 7$, and hovers there while the other two compartments wander. In the third, the noise throws the path far from the dashed curve, but $I$ and $R$ tend to fall together.

# %% [markdown]
# ## 5. Explore
#
# The explorer starts from the first town. It shows the paper's $\xi$ beside the true growth rate, and the limit of $\langle I\rangle_t$. There are three things to find.
#
# 1. Lower $\epsilon_2$ until $\xi$ passes one. Does the growth rate change sign at the same place?
# 2. Reset, and move $\epsilon_1$, the jump in $S$. The picture changes. Do any of the numbers?
# 3. Set $\epsilon_2$ to zero. How much white noise $\lambda_2$ ends the epidemic by itself?

# %%
xi = "beta*Lambda/nu/(gamma + nu + lambda2^2/2 + r*(epsilon2 - log(1 + epsilon2)))"
ek.explore(
    mild.with_shorthands(xi=xi),
    sliders={
        "epsilon2": (-0.9, 1.5, 0.005),
        "r": (0, 3),
        "lambda2": (0, 1),
        "epsilon1": (-0.8, 0.8),
    },
    view="log",
    show=["I"],
    readouts={
        "ξ": "xi",
        "limit of ⟨I⟩": "(nu + sigma)/(gamma + nu + sigma)*Lambda/nu*max(0, 1 - 1/xi)",
    },
    method="euler",
    seed=1,
)

# %% [markdown]
# Large jumps in $S$ make the median of $I$ sink, and yet no number moves. The time average is then carried by rare, large outbreaks, as it was in the paper's own examples.
#
# **Exercise 10.5 (compute).** With the first town's other values, at what negative size $\epsilon_2$ is $\xi = 1$? Give three digits.

# %%
answer = ...
ek.check("10.5", answer)

# %% [markdown]
# Now map the size of the shocks against their rate. Here `ek.growth_rate` would use the same algebra as $\xi$, so their agreement would prove little. We measure each cell instead, from short runs of the full model that start with a trace of infection. `ek.sweep` calls our function at every point of the grid.


# %%
def measured_growth(model, seed):
    rare = model.with_initial(S=5, I=1e-30, R=0)
    run = ek.simulate(rare, t_end=30, dt=0.01, paths=60, seed=seed, method="euler", save_at=[30])
    slopes = run.log_slope("I")
    value, error = slopes.mean(), slopes.std(ddof=1) / np.sqrt(60)
    verdict = "undecided" if abs(value) < 2 * error else "grows" if value > 0 else "decays"
    return {"value": value, "stderr": error, "verdict": verdict}


grid = {"epsilon2": np.linspace(-0.8, 1.4, 12), "r": np.linspace(0.25, 2.5, 10)}
table = ek.sweep(mild, grid, measured_growth, seed=1)
ek.threshold_map(table, compare={r"$\xi$": tesfay.stochastic_threshold}, model=mild)
plt.show()

# %% [markdown]
# The black line is where the measured rate crosses zero, and a dot marks a cell too close to call. The dashed line, $\xi = 1$, follows it on both sides. Frequent or large shocks end the epidemic, whether they point down or up. And $\xi_0$ is 1.6 all over this map.
#
# ## 6. What holds
#
# The paper's main results are right. The solution is global and positive. The balance (15) and the drift of $\ln I$ are right, and $\xi$ is the exact threshold between extinction and persistence in mean. What does not hold is the three limits of Theorem 4, the extra equilibria $E^1$ and $E^2$, the printed $LW$, and the reported values of $\xi$.
#
# Here are the audit's rows for the theorems, and for Lemma 2, our assumption. No finite run can settle a limit like that one, so code has no verdict to give, and its row is *open*. An optional part proves it under (g) as we read it, which is what the theorems' verdicts rest on.

# %%
audit = tesfay.audit()
audit[audit["where"].str.startswith("Theorem") | (audit["where"] == "Lemma 2")]

# %% [markdown]
# ### The limits in Theorem 4
#
# With $D = \frac{\Lambda}{\nu}\big(1 - \frac1\xi\big)$, equations (28) to (30) give the limits as
#
# $$\tilde S = \frac{\Lambda}{\nu} - \frac{\gamma + \nu + \sigma}{\gamma + \nu}D, \qquad \tilde I = \frac{\nu + \sigma}{\gamma + \nu}D, \qquad \tilde R = \frac{1}{\gamma + \nu}D.$$
#
# (In the theorem's statement, our copy has $\gamma + \sigma$ for the $\nu + \sigma$ of $\tilde I$. We follow (28), which gives the paper's own number.)
#
# You can test them without a simulation. Births must balance deaths, so the three must add up to $\Lambda/\nu$. Section 5 reports 7.1025, 0.0346 and 3.1460, which add up to 10.28, where $\Lambda/\nu = 7.2$.
#
# A counterexample must meet every assumption of the paper, so we now need (g) itself. It keeps very large populations rare. When the three compartments have the same $\lambda_j$ and $\epsilon_j$, we read it as asking that, for some power $m > 2$,
#
# $$M = \nu - \frac{m - 1}{2}\lambda_j^2 - \frac{r}{m}\big[(1 + \epsilon_j)^m - 1 - m\epsilon_j\big] > 0.$$
#
# The three terms are what deaths, white noise and jumps do to the mean of $X^m$. Deaths pull it down, both noises push it up, and $M$ is the margin by which deaths win. (The printed $M$ has $\lambda_j^4$, which here would only widen the margin.) Give the first town the same jumps in all three compartments, and try $m = 2.1$.

# %%
even = mild.with_params(epsilon1=-0.3, epsilon3=-0.3)
m = 2.1
M = even.evaluate(f"nu - ({m} - 1)/2*lambda2^2 - r/{m}*((1 + epsilon2)^{m} - 1 - {m}*epsilon2)")
print(f"M = {M:.3f}, and ξ = {tesfay.stochastic_threshold(even):.3f}")
run = ek.simulate(even, t_end=2000, dt=0.005, paths=50, seed=6, method="euler")
averages = pd.DataFrame({x: run.time_average(x, start=50) for x in "SIR"})

table = pd.DataFrame(
    [tesfay.printed_averages(even), tesfay.exact_averages(even), dict(averages.mean())],
    index=["(28) to (30)", "part 3", "simulated"],
)
table["total"] = table.sum(axis=1)
table.loc["standard error"] = averages.assign(total=averages.sum(axis=1)).sem()
table.round(3)

# %% [markdown]
# With $M > 0$ and $\xi > 1$, the theorem applies. Yet the simulation agrees with part 3, and its total is $\Lambda/\nu = 5$. Two small steps explain the difference.
#
# The last line of (20) replaces $k$ by the smaller $(\gamma + \nu)/(\nu + \sigma)$. That is a sound *inequality*, and it does no harm to Theorem 3. But (26) quotes that line as an *equality*, so $\tilde I$ comes out too large. Then (30) solves the balance of $R$ without its factor $\gamma$. Units show this one: $\tilde R$ as printed is people divided by a rate.
#
# > **Theorem 4, repaired.** Under (g), if $\xi > 1$, then almost surely
# >
# > $$\langle S\rangle_t \to \frac{\Lambda}{\nu\xi}, \qquad \langle I\rangle_t \to \frac{\nu + \sigma}{\gamma + \nu + \sigma}D, \qquad \langle R\rangle_t \to \frac{\gamma}{\gamma + \nu + \sigma}D.$$
#
# **Exercise 10.6 (change the model).** Use `mild.with_params(...)` to build a model with $\xi > 1$ whose printed limit $\tilde S$ is negative.

# %%
answer = ...  # a model
ek.check("10.6", answer)

# %% [markdown]
# ### Which noise did it?
#
# Section 5 puts the extinction in Figure 2 down to the Lévy noise. That may mean the jumps. It may also mean all the noise, since a Lévy process can have a Brownian part, and the paper's introduction treats it as the wider kind. The drag is a sum, so we can switch each part off.

# %%
compare(
    {
        "both": figure2,
        "white noise only": figure2.with_params(epsilon2=0),
        "jumps only": figure2.with_params(lambda2=0),
    }
)

# %% [markdown]
# Without noise the disease would persist, so on the wider reading the claim is true. On the narrower one it is not, and the audit leaves it *open*. The white noise is enough by itself, and the jumps supply less than 1% of the drag. As [lesson 09](09_jumps.ipynb) showed, small jumps act like white noise of intensity $\epsilon\sqrt r$, which here is 0.004 beside 0.047. The paper's formula shows that jumps *can* end an epidemic; it takes larger ones, like our second town's, to see them do it.

# %% [markdown]
# ### Optional: the rest of the audit
#
# Here are the paper's other claims: its formulas, the steps of its proofs, and the numbers in its examples. A *misprint* holds after a small repair.

# %%
audit[~audit["where"].str.startswith("Theorem") & (audit["where"] != "Lemma 2")]

# %% [markdown]
# ## So can shocks end an epidemic?
#
# Yes, even when they remove nobody on average. Compensated shocks and white noise together put a drag $\varphi_2$ on $\ln I$, and the disease dies out if that brings $\xi$ below one. Above one it persists in mean, at the old endemic level with $\xi$ in place of $\xi_0$. The threshold is exact because the drift of $\ln I$ is a straight line in $S$, and a balance equation gives the average of $S$.
#
# Take two habits with you. Test any long-run average against the balance of births and deaths. And before you trust a picture of "the long run", estimate how long that is.
#
# **Next:** [Which of these should you believe?](11_which_noise.ipynb) The [worked solutions](solutions/10_tesfay_sirs_jumps.ipynb) cover this lesson's exercises.
#
# ### Sources
#
# - A. Tesfay, T. Saeed, A. Zeb, D. Tesfay, A. Khalaf and J. Brannan (2021), "Dynamics of a stochastic COVID-19 epidemic model with jump-diffusion", *Advances in Difference Equations* 2021, 228. [doi:10.1186/s13662-021-03396-8](https://doi.org/10.1186/s13662-021-03396-8). We read the preprint, arXiv:2011.06280. The model, $\xi$, Theorems 1 to 4 and the four experiments are from there. The two towns, the function $V$ and the repaired limits are not.
# - Y. Zhou and W. Zhang (2016), "Threshold of a stochastic SIR epidemic model with Lévy jumps", *Physica A* 446, 204–216. The paper's source for Lemma 2.
