# %% [markdown]
# # What if six parameters are noisy?
#
# A virus spreads between people, and through a market that they contaminate. Births, deaths, two transmission rates, the share of silent cases and the life of the virus are all uncertain. One noisy parameter gave us a good model in lesson 04. Why not do the same to all six?
#
# Nouri, Fahimi, Torkzadeh and Baleanu did so in 2022, for COVID-19 in Wuhan. With their paper you will learn to model a reservoir, and to use the exponential martingale inequality. You will also learn which parameters can take white noise, and what to do with the rest.
#
# You need $R_0$ from [lesson 01](01_compartments_and_r0.ipynb), the schemes of [lesson 03](03_simulating_sdes.ipynb), the proofs of [lesson 04](04_extinction_and_persistence.ipynb), and the growth rate from [lesson 05](05_din_siq.ipynb). Numbers such as (8) are the paper's equation numbers.
#
# The main path takes about two hours, with a good place to pause after part 3. The sections marked *Optional* add nearly an hour. Skip them on a first reading.

# %%
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import sympy as sp
from scipy.integrate import quad
from scipy.special import ndtr  # the standard normal distribution function

import epikit as ek

plt.style.use("epikit.lesson")
nouri = ek.papers.nouri2022
wuhan = nouri.scenarios["example1"]  # the paper's Example 5.1

# %% [markdown]
# **Exercise 08.1 (predict).** The figure below switches on one noise at a time. How many of the six can take a compartment below zero? Give a number before you look.

# %%
answer = ...
ek.check("08.1", answer)

# %%
silent = wuhan.with_params({f"sigma{j}": 0 for j in range(1, 7)})
colours = {"s": "C0", "e": "C3", "i": "C1", "a": "C5", "r": "C2", "w": "C4"}
noisy = ["births", "deaths", "contact", "the market", "silent share", "life of the virus"]

fig, axes = plt.subplots(2, 3, figsize=(8.4, 4.8), sharex=True)
for j, (ax, name, x) in enumerate(zip(axes.flat, noisy, "sseeiw", strict=True), 1):
    one = silent.with_params({f"sigma{j}": 0.4}).with_initial({x: 0.001})
    run = ek.simulate(one, t_end=2, paths=20, seed=1, method="euler", warn=False)
    ax.plot(run.t, run[x].T, color=colours[x], linewidth=0.6)
    ax.axhline(0, color="black", linewidth=1)
    ax.set(title=f"noise {j}: {name}", ylabel=x)
fig.supxlabel("time (days)", size=11)
plt.show()

# %% [markdown]
# Each panel shows twenty paths of a state that the noise acts on, started just above zero. Look at the black line. In only one panel do all the paths respect it. By the end of part 2 you will be able to pick that panel from the equations alone.
#
# ## 1. The model
#
# The paper takes its model from Chen and colleagues (2020). People are susceptible ($s$), exposed ($e$), infectious with symptoms ($i$), infectious without them ($a$), or removed ($r$). Each is a fraction of a reference population. The sixth state, $w$, is the virus in a **reservoir**: a place outside people where it survives, here a seafood market.
#
# - People arrive at the rate $n$, and leave every group at the rate $m$.
# - A susceptible person is infected at the rate $F = b_p(i + ka) + b_w w$. This is the **force of infection**, and $F$ is our shorthand. A silent case is $k$ times as infectious as one with symptoms.
# - The exposed move to $i$ at the rate $(1 - \delta)w_p$, and to $a$ at the rate $\delta w'_p$. So $\delta$ is the proportion of silent cases, when the two rates are equal. Take care: $w_p$ and $w'_p$ are constants, and have nothing to do with the state $w$.
# - The two infectious groups are removed at the rates $\gamma$ and $\gamma'$.
# - Both shed virus into the reservoir, a silent case $c$ times as much. It decays at the rate $\epsilon$.
#
# The paper puts a subscript $p$, for people, on most symbols. The kit's displays keep it. Our text and code keep it only where it tells two apart. The total rates of leaving $e$, $i$ and $a$ get names of our own:
#
# $$k_e = (1 - \delta)w_p + \delta w'_p + m, \qquad k_i = \gamma + m, \qquad k_a = \gamma' + m.$$
#
# Without noise, the model is
#
# $$\begin{aligned} \dot s &= n - ms - sF, & \dot a &= \delta w'_p e - k_a a, \\ \dot e &= sF - k_e e, & \dot r &= \gamma i + \gamma' a - mr, \\ \dot i &= (1 - \delta)w_p e - k_i i, & \dot w &= \epsilon(i + ca - w). \end{aligned}$$
#
# Why does $\epsilon$ multiply the shedding too? That is a choice of unit: $w = 1$ is the level that the virus would reach if everyone had symptoms. Multiply the equation for $w$ by $e^{\epsilon t}$ and integrate, and you find
#
# $$w(t) = w(0)\,e^{-\epsilon t} + \int_0^t \epsilon\,e^{-\epsilon(t - u)}\,\big(i(u) + c\,a(u)\big)\,du.$$
#
# So $w$ is an average of past shedding, in which older days count for less. **A reservoir is a fading memory of past infection,** about $1/\epsilon$ days long. Here is an outbreak that starts with a clean market and no noise.

# %%
fig, axes = plt.subplots(1, 2, figsize=(8, 2.9), sharey=True)
for ax, epsilon in zip(axes, [0.5, 0.1], strict=True):
    clean = silent.with_params(epsilon=epsilon).with_initial(w=0)
    ode = ek.simulate(clean, t_end=50, method="ode")
    ax.plot(ode.t, ode["i + c*a"][0], "C1:", label="shedding, i + ca")
    ax.plot(ode.t, ode["w"][0], "C4", label="reservoir, w")
    ax.set(xlabel="time (days)", title=f"a memory of {1 / epsilon:.0f} days")
axes[0].set_ylabel("level, in the paper's units")
axes[0].legend()
plt.show()

# %% [markdown]
# The reservoir rises while it is below the shedding, and peaks where the curves cross. The right panel has the paper's $\epsilon = 0.1$. There the market is still infectious well after most cases have recovered.
#
# Shedding is not a flow: nobody leaves $i$ by coughing. In the kit, $w$ is therefore a `drift=` state, outside the population, and the diagram below reaches it by dotted arrows. In code, $w'_p$ and $\gamma'$ are `w_a` and `gamma_a`.
#
# ### Six noises
#
# Section 3.1 gives each of $n$, $m$, $b_p$, $b_w$, $\delta$ and $\epsilon$ its own Brownian motion, in that order. The recipe is that of lesson 04: wherever $m\,dt$ stands, write $m\,dt + \sigma_2\,dB_2$, and so on. The result is system (2).

# %%
wuhan

# %% [markdown]
# Follow one motion through the equations. $B_3$ takes from $s$ exactly what it gives to $e$, since it shakes a flow between them. $B_2$ appears five times, since $m$ does. So these are six shared causes, not one private noise for each state.
#
# **Exercise 08.2 (derive).** $\delta$ stands in three equations, but (2) has $dB_5$ in only two. What coefficient of $dB_5$ does the recipe give to $a$? Give a formula in quotes, using `sigma5`, `w_a` and `e`. We keep (2) as printed, since the paper's proofs and scheme use it.

# %%
answer = ...
ek.check("08.2", answer)

# %% [markdown]
# ### R₀ with a reservoir
#
# Follow one newly exposed person, while $s$ is at its disease-free level $n/m$. They reach $i$ with chance $(1 - \delta)w_p/k_e$, and stay for $1/k_i$ days. They reach $a$ with chance $\delta w'_p/k_e$, and stay for $1/k_a$ days. Multiply the expected days in each by $n/m$:
#
# $$\psi = \frac nm\,\frac{(1 - \delta)w_p}{k_e k_i}, \qquad \psi' = \frac nm\,\frac{\delta w'_p}{k_e k_a}.$$
#
# A day in $i$ infects directly, with weight $b_p$. It also adds $\epsilon$ to the reservoir, which lasts $1/\epsilon$ days and infects with weight $b_w$. A day in $a$ does the same, scaled by $k$ and $c$. That makes four routes:
#
# $$R_0 = b_p\psi + kb_p\psi' + b_w\psi + cb_w\psi'.$$
#
# This is the sum in Section 4.2. There $\psi$ and $\psi'$ are printed with extra factors, $b_p$ and $kb_p$, which would count transmission twice. (We also supply brackets that our copy lacks, and read its $\kappa$ as $k$.) The next-generation matrix settles which is meant.

# %%
shorthands = {"k_e": "(1 - delta)*w_p + delta*w_a + m", "h": "i + k*a", "F": "b_p*h + b_w*w"}
wuhan = wuhan.with_shorthands(shorthands)  # to use inside formulas
psi = wuhan.evaluate("n/m*(1 - delta)*w_p/(k_e*(gamma + m))")
psi_a = wuhan.evaluate("n/m*delta*w_a/(k_e*(gamma_a + m))")
by_hand = wuhan.evaluate("b_p + b_w") * psi + wuhan.evaluate("k*b_p + c*b_w") * psi_a
print(f"ψ = {psi:.3f}, ψ′ = {psi_a:.3f}")
print(f"R₀ by hand {by_hand:.4f}, and by the kit {ek.r0(wuhan):.4f}")

# %% [markdown]
# Notice that $\epsilon$ has cancelled. In these units it sets how *fast* the reservoir responds, and not how much it infects.
#
# ### The equilibria
#
# Without noise there is a disease-free point $E_1$, with $s = n/m$. If $R_0 > 1$ there is also an endemic point $E_2$. There each case replaces itself exactly, so $s$ is $R_0$ times smaller. Adding the equations for $s$ and $e$ then gives $e$:
#
# $$s = \frac{n}{mR_0}, \qquad e = \frac{n}{k_e}\Big(1 - \frac1{R_0}\Big).$$

# %%
R0 = ek.r0(wuhan)
print(f"by hand: s = {wuhan.evaluate('n/m') / R0:.6f}", end=", ")
print(f"e = {wuhan.evaluate('n/k_e') * (1 - 1 / R0):.6f}")
ek.equilibria(wuhan)[[*wuhan.states, "kind", "stability"]]

# %% [markdown]
# These are rest points of the model without noise. With $\sigma_1 > 0$, nothing rests, not even at $E_1$: the term $\sigma_1\,dB_1$ never switches off.

# %% [markdown]
# ### Optional: how much does the market matter?
#
# The four routes in $R_0$ let you weigh the reservoir against direct contact.
#
# **Exercise 08.3 (compute).** Close the market, so that $b_w = 0$. What is $R_0$ then? Give two significant digits. For a hint, run `ek.hint("08.3")`.

# %%
answer = ...
ek.check("08.3", answer)

# %% [markdown]
# ### Optional: the paper's unit and its equilibria
#
# This section gives the paper's own route to two things that we took quickly.
#
# First, the unit of $w$. The amount of virus, $W$, obeys $\dot W = \mu I + c\mu A - \epsilon W$, where $I$ and $A$ count people and $\mu$ is the shedding rate. A wholly infectious population of size $N$ would sustain $W = \mu N/\epsilon$. So the paper puts $w = \epsilon W/(\mu N)$, which gives $\dot w = \epsilon(i + ca - w)$.
#
# Second, the equilibria. Section 4.3 sets each drift to zero, in (11), and solves it for its own state:
#
# $$\begin{aligned} s &= \frac{n}{m + F}, & e &= \frac{sF}{k_e}, & i &= \frac{(1 - \delta)w_p e}{k_i}, \\ a &= \frac{\delta w'_p e}{k_a}, & r &= \frac{\gamma i + \gamma' a}{m}, & w &= i + ca. \end{aligned}$$
#
# (The first is printed with $m - F$. Our copy of the list is damaged: we read $\gamma$ for its $\gamma'$ in the third, and take the fourth to be for $a$.) Each still depends on the others, so let us finish the job. The states $i$, $a$ and $w$ are multiples of $e$. Put them into $F$, and you find $F = R_0 k_e e\,m/n$. The equation for $e$ then leaves two choices. Either $e = 0$, which is $E_1$, or $s = n/(mR_0)$, which is $E_2$.

# %% [markdown]
# ## 2. The Itô computations
#
# ### A solution exists for a while
#
# Lesson 04 took it on trust that a solution exists for a while. This paper checks the condition. A function $q$ is **Lipschitz**, with constant $\ell$, if it never stretches a distance by more than $\ell$:
#
# $$|q(d_2) - q(d_1)| \le \ell\,|d_2 - d_1| \quad\text{for all points } d_1 \text{ and } d_2.$$
#
# > **Theorem 4.1.** The coefficients of (2) are **locally** Lipschitz: each ball has a constant of its own.
#
# The reason is that they are polynomials, whose slopes are bounded on any ball. It follows that there is one solution, up to a possible explosion. The theorem says nothing of signs.
#
# ### The argument for a positive solution
#
# > **Theorem 4.2, as the paper claims it.** From any positive start, the solution exists for all time and stays positive almost surely.
#
# The proof follows lesson 04. It stops the path when a state gets too small or too large, in (4) and (5), and applies Itô's formula to
#
# $$f = \ln s + \ln e + \ln i + \ln a + \ln r + \ln w.$$
#
# One rule gives every term. If a state obeys $dX = D\,dt + \sum_j g_j\,dB_j$, with independent motions, then
#
# $$d\ln X = \Big(\frac{D}{X} - \frac12\sum_j\frac{g_j^2}{X^2}\Big)dt + \sum_j\frac{g_j}{X}\,dB_j.$$
#
# As $f$ is a sum of functions of one state each, no mixed derivative appears, and $Lf$ is the sum of six such drifts. Two of them tell the story. Four noises act on $s$, and only one on $r$. With $h = i + ka$,
#
# $$\begin{aligned} L\ln s &= \frac ns - m - F - \frac12\Big(\frac{\sigma_1^2}{s^2} + \sigma_2^2 + \sigma_3^2h^2 + \sigma_4^2w^2\Big), \\ L\ln r &= \frac{\gamma i + \gamma'a}{r} - m - \frac{\sigma_2^2}{2}. \end{aligned}$$

# %%
by_hand = {
    "s": "n/s - m - F - (sigma1^2/s^2 + sigma2^2 + sigma3^2*h^2 + sigma4^2*w^2)/2",
    "r": "(gamma*i + gamma_a*a)/r - m - sigma2^2/2",
}
for X, drift in by_hand.items():
    print(
        f"ln {X}, kit minus hand:", sp.expand(ek.ito(wuhan, f"log({X})").drift - wuhan.expr(drift))
    )

# %% [markdown]
# The proof then drops the negative terms of $Lf$, and calls what is left a constant $K$. Lesson 04 told us to stop here and ask whether it is one. It is not: $\gamma i/r$ grows without limit as $r$ shrinks.
#
# There is a deeper trouble. A wall must be $+\infty$ at the boundary, and $f$ is $-\infty$ there. Nor will $-f$ do, as it falls without limit when a state grows. The usual wall, $\sum(X - 1 - \ln X)$ over the six states, rises at both ends. It holds $-f$, so the terms that need a bound are the very ones that were dropped. Near $s = 0$,
#
# $$L(-\ln s) \approx -\frac ns + \frac{\sigma_1^2}{2s^2}.$$
#
# Births push the path away from the wall, like $1/s$. The noise throws it at the wall, like $1/s^2$, and wins. Could a cleverer function save the proof? The boundary test answers that.

# %%
ek.positivity(wuhan)

# %% [markdown]
# No function can, for five of the six noises still act on a state that is already empty. White noise is very violent. Over a short time $dt$, the kick $\sigma\,dB$ has size $\sigma\sqrt{dt}$, which dwarfs any $b\,dt$. So a rate with white noise is negative about half of the time, and **its flow runs backwards**. A backward flow draws on the state that it used to feed, at a rate that takes no account of what is there.
#
# Only $m$ escapes. Its flows lead out of the model, and each is proportional to the state that it leaves. Run backwards, they only multiply that state. That is the second panel of the first figure. (Lesson 04's noisy $\beta$ was safe because its flow, $\beta SI$, vanishes when *either* end is empty. Here $sF$ does not vanish at $e = 0$.)

# %% [markdown]
# ### Optional: the Lipschitz bounds
#
# This section says why the Lipschitz condition matters, and gives the paper's proof of Theorem 4.1.
#
# Take two solutions of $\dot X = q(X)$. Their gap can grow at most at $\ell$ times its own size, so it is at most $e^{\ell t}$ times the first gap. If they start together, they stay together: the solution is unique. With Lipschitz noise, the Itô isometry gives the same for the mean square of the gap. A like estimate shows that repeatedly improved guesses converge to a solution.
#
# In (2), the only terms that are not linear are products, such as $q(s, i) = si$. Join two points $d_1$ and $d_2$ of a ball by the straight line $d(u) = (1 - u)d_1 + ud_2$, which stays inside the ball. By the chain rule,
#
# $$q(d_2) - q(d_1) = \int_0^1 \nabla q\big(d(u)\big)\cdot(d_2 - d_1)\,du.$$
#
# A dot product is at most the product of the lengths. So the largest length of the gradient will serve as $\ell$, which is (3). Here $\nabla q = (i, s)$, whose length is the distance from the origin. On a ball of radius $\rho$ about the origin, $\ell = \rho$. **Lemma 4.1** adds that a sum of Lipschitz functions is Lipschitz: by the triangle inequality, the constants add. That covers every coefficient. ∎

# %%
rng = np.random.default_rng(0)
for rho in [1, 10, 100]:
    radius, angle = rho * np.sqrt(rng.random((2, 100_000))), rng.uniform(0, 2 * np.pi, (2, 100_000))
    s, i = radius * np.cos(angle), radius * np.sin(angle)  # pairs of points in the ball
    stretch = abs(s[0] * i[0] - s[1] * i[1]) / np.hypot(s[0] - s[1], i[0] - i[1])
    print(f"ρ = {rho:3}: the greatest stretch found is {stretch.max():.2f}")

# %% [markdown]
# The stretch comes close to $\rho$ and never passes it. No one constant serves everywhere, and the difference matters. The equation $\dot X = X^2$ is locally Lipschitz too, and its solution $1/(1 - t)$ explodes at $t = 1$.

# %% [markdown]
# ### Optional: all six logarithms
#
# This section completes the paper's longest Itô computation. The six drifts are
#
# $$\begin{aligned} L\ln s &= \frac ns - m - F - \frac12\Big(\frac{\sigma_1^2}{s^2} + \sigma_2^2 + \sigma_3^2h^2 + \sigma_4^2w^2\Big), \\ L\ln e &= \frac{sF}{e} - k_e - \frac12\Big(\sigma_2^2 + \frac{s^2(\sigma_3^2h^2 + \sigma_4^2w^2)}{e^2} + \sigma_5^2(w_p - w'_p)^2\Big), \\ L\ln i &= \frac{(1 - \delta)w_pe}{i} - k_i - \frac12\Big(\sigma_2^2 + \frac{\sigma_5^2w_p^2e^2}{i^2}\Big), \\ L\ln a &= \frac{\delta w'_pe}{a} - k_a - \frac{\sigma_2^2}{2}, \qquad L\ln r = \frac{\gamma i + \gamma'a}{r} - m - \frac{\sigma_2^2}{2}, \\ L\ln w &= \epsilon z - \frac12\sigma_6^2z^2, \quad\text{where } z = \frac{i + ca}{w} - 1. \end{aligned}$$
#
# Their sum is $Lf$, in (7). Mind the last term of the second line. The two parts of $e$'s noise share the motion $B_5$, so we add them first and then square; (7) takes them apart. Our copy of (7) has three more oddities, which may be damage: $n_p/n_s$ for $n/s$, $\sigma_p$ for $\delta$, and a $w'_p$ without its square. We confirm our sum, and list the noise terms of (6), where the last is printed with a stray $\epsilon$.

# %%
notation = wuhan.with_shorthands(z="(i + c*a)/w - 1", contact="sigma3^2*h^2 + sigma4^2*w^2")
lines = [
    "n/s - m - F - (sigma1^2/s^2 + sigma2^2 + contact)/2",
    "s*F/e - k_e - (sigma2^2 + s^2*contact/e^2 + sigma5^2*(w_p - w_a)^2)/2",
    "(1 - delta)*w_p*e/i - gamma - m - (sigma2^2 + (sigma5*w_p*e/i)^2)/2",
    "delta*w_a*e/a - gamma_a - m - sigma2^2/2",
    "(gamma*i + gamma_a*a)/r - m - sigma2^2/2",
    "epsilon*z - sigma6^2*z^2/2",
]
df = ek.ito(wuhan, "log(s) + log(e) + log(i) + log(a) + log(r) + log(w)")
print("Lf minus our six lines:", sp.expand(df.drift - sum(notation.expr(line) for line in lines)))
for j, term in enumerate(df.diffusion, 1):
    print(f"dB{j}:  {term}")

# %% [markdown]
# ### Optional: noise that does not commute
#
# Several noises raise a numerical question too, and this section shows why no simple scheme beats Euler–Maruyama here. [Lesson 03](03_simulating_sdes.ipynb#When-the-noises-do-not-commute) said that two noises **commute** if the order of their kicks does not matter. Try it on $s$, with the kicks $\Delta B_1$ and $\Delta B_2$:
#
# $$\begin{aligned} \text{births, then deaths:}\quad & (s + \sigma_1\Delta B_1)(1 - \sigma_2\Delta B_2), \\ \text{deaths, then births:}\quad & s(1 - \sigma_2\Delta B_2) + \sigma_1\Delta B_1. \end{aligned}$$
#
# They differ by $\sigma_1\sigma_2\,\Delta B_1\Delta B_2$: newcomers meet the wave of deaths only if they arrive before it. In general, let $g_j$ be the column of noise terms for $B_j$, and $g_j'$ its Jacobian, the matrix of its derivatives by the states. The difference is the product of the kicks times the **bracket** $g_2'g_1 - g_1'g_2$. Six noises make fifteen pairs.

# %%
states = [wuhan.expr(x) for x in wuhan.states]
clashes = []
for j, k in combinations(range(6), 2):
    first, second = wuhan.diffusion[:, j], wuhan.diffusion[:, k]
    bracket = second.jacobian(states) * first - first.jacobian(states) * second
    if not bracket.expand().is_zero_matrix:
        clashes.append((j + 1, k + 1))
print(len(clashes), "pairs do not commute:", *clashes)

# %% [markdown]
# Both kicks have size $\sqrt{dt}$. So a scheme that sees only the increments makes an error of size $dt$ in each step, with a random sign. Over $1/dt$ steps, such errors add up like a random walk, to $\sqrt{dt}$. That is strong order ½, however clever the scheme.
#
# We can measure it on the town without disease, where $ds = (n - ms)\,dt + \sigma_1\,dB_1 - \sigma_2s\,dB_2$. Milstein's step adds two terms to Euler's. One is the usual $\tfrac12\sigma_2^2s\,(\Delta B_2^2 - \Delta t)$. The other is $-\sigma_1\sigma_2\int B_1\,dB_2$, the deaths among those who arrive during the step. Knowing only the increments, the best guess for that integral is $\tfrac12\Delta B_1\Delta B_2$. We compare coarse steps with very fine ones on the same Brownian paths.

# %%
n, m, sigma2 = wuhan.params["n"], wuhan.params["m"], wuhan.params["sigma2"]
fine = np.random.default_rng(2).normal(0, np.sqrt(1 / 4096), size=(4096, 2, 400))


def s_at_day_one(fine, steps, sigma1):
    s, dt = 1.0, 1 / steps
    # Add the fine increments up in blocks, one block to a step. Each dB holds 400 paths.
    for block in fine.reshape(steps, -1, 2, 400):
        dB1, dB2 = block.sum(axis=0)
        euler = (n - m * s) * dt + sigma1 * dB1 - sigma2 * s * dB2
        s = s + euler + sigma2**2 * s * (dB2**2 - dt) / 2 - sigma1 * sigma2 * dB1 * dB2 / 2
    return s


counts = np.array([8, 16, 32, 64, 128, 256])
fig, ax = plt.subplots(figsize=(7, 3.3))
for sigma1, style, name in [(0.4, "o-", "births and deaths"), (0, "s:", "deaths alone")]:
    best = s_at_day_one(fine, 4096, sigma1)
    errors = [abs(s_at_day_one(fine, steps, sigma1) - best).mean() for steps in counts]
    order = np.polyfit(np.log(1 / counts), np.log(errors), 1)[0]
    ax.loglog(1 / counts, errors, style, label=f"noise on {name}: slope {order:.2f}")
ax.set(xlabel="step (days)", ylabel="mean error in s at day 1")
ax.legend()
plt.show()
del fine  # three million numbers that we need no longer

# %% [markdown]
# With one noise, the slope is close to one. Add a second that does not commute with it, and the same scheme drops to ½. So the paper loses no order by choosing Euler–Maruyama. The kit's `"milstein"` refuses this model. `"sdeint.itoSRI2"` draws the missing Lévy areas, at a cost.

# %% [markdown]
# ## 3. Extinction and persistence
#
# > **Theorem 4.3, as the paper claims it.** Almost surely,
# >
# > $$\limsup_{t\to\infty}\frac{\ln i(t)}{t} \le \frac{1}{2\sigma_5^2} - \Big(\frac{\sigma_2^2}{2} + \gamma + m\Big).$$
# >
# > If this bound is negative and $\delta > 1$, then $i$ tends to zero exponentially.
#
# The paper writes $I$ here for $i$. We state the first condition as the bound implies it. Our copy of the paper has $1/(2\sigma_2^2)$ there for $\sigma_2^2/2$, and the examples below meet it either way. The second condition is a warning sign, since $\delta$ is a proportion. Keep it in mind as you read.
#
# The theorem's message, in Remark 4.1, is that large enough $\sigma_2$ and $\sigma_5$ end the disease. Notice that no transmission rate appears. The proof is worth learning, as it brings a tool that many papers use.
#
# Write $x = w_pe/i$. Integrating the equation for $\ln i$ gives (8):
#
# $$\begin{aligned} \ln i(t) = \ln i(0) &+ \int_0^t\Big((1 - \delta)x - \frac{\sigma_5^2x^2}{2}\Big)du - \Big(k_i + \frac{\sigma_2^2}{2}\Big)t \\ &- \sigma_2B_2(t) + Z(t), \qquad Z(t) = -\int_0^t\sigma_5x\,dB_5. \end{aligned}$$

# %%
ek.ito(wuhan, "log(i)")

# %% [markdown]
# In lesson 04 we would now divide by $t$, and let the [strong law](04_extinction_and_persistence.ipynb#The-strong-law) remove $Z$. But that law needs the quadratic variation, $\langle Z, Z\rangle_t = \int_0^t\sigma_5^2x^2\,du$, to grow no faster than $t$. The ratio $x$ has no bound, so we do not know that.
#
# Look at the drift, though. It contains $-\tfrac12\langle Z, Z\rangle_t$. Whenever $Z$ is wild, this term is very negative. Could we spend a little of it to pay for $Z$?
#
# ### The exponential martingale inequality
#
# > **Lemma 4.2.** Let $Z$ be an Itô integral that starts at zero. For any positive $\theta$ and $y$,
# >
# > $$P\Big(Z(t) - \frac\theta2\langle Z, Z\rangle_t \text{ ever reaches } y\Big) \le e^{-\theta y}.$$
#
# The paper writes $c$ for our $\theta$, and states the lemma only for the levels $y$ that it will need. Its right side is unclear in our copy, so we give the standard one. Nothing is assumed about the size of the integrand. The proof has two steps.
#
# **Step 1: build a fair game.** Let $dZ = g\,dB$, and $G = \exp\big(\theta Z - \tfrac12\theta^2\langle Z, Z\rangle\big)$. The exponent has the drift $-\tfrac12\theta^2g^2$, and Itô's correction is $+\tfrac12\theta^2g^2$. They cancel, so $dG = \theta gG\,dB$. Thus $G$ is a gambler's fortune in a fair game. It starts at one, and is never negative.
#
# **Step 2: quit when rich.** Let the gambler stop on reaching $e^{\theta y}$, which is exactly the event in the lemma. The stopped fortune is bounded, so its mean stays at one. Those who have stopped hold $e^{\theta y}$, and the rest hold at least nothing. So the chance of stopping, times $e^{\theta y}$, is at most one. ∎
#
# **Exercise 08.4 (compute).** Use the lemma to bound the chance that a Brownian motion ever touches the line $4 + t/4$. Give two digits.

# %%
answer = ...
ek.check("08.4", answer)

# %% [markdown]
# ### The proof of Theorem 4.3
#
# **From a chance to almost surely.** As the level $y$ rises, the chance $e^{-\theta y}$ of ever reaching it tends to zero. So almost every path has a ceiling $Y$ that it never reaches. The ceiling differs from path to path, but it does not depend on $t$. This is our form of the paper's (9):
#
# $$Z(t) \le \frac\theta2\int_0^t\sigma_5^2x^2\,du + Y.$$
#
# **Pay for $Z$.** Choose $\theta < 1$, and put this in (8). It uses up a share $\theta$ of Itô's correction. With $v = (1 - \theta)\sigma_5^2$, the integrand that remains is $(1 - \delta)x - \tfrac12vx^2$.
#
# **Complete the square.** For positive $x$,
#
# $$(1 - \delta)x - \frac{vx^2}{2} = \frac1{2v} - \frac v2\Big(x - \frac1v\Big)^2 - \delta x \le \frac1{2v}.$$
#
# The unknown ratio has gone. The paper asks for $\delta > 1$ here, but you can see that $\delta \ge 0$ is enough. We have reached our form of (10):
#
# $$\ln i(t) \le \ln i(0) + \Big(\frac1{2v} - k_i - \frac{\sigma_2^2}{2}\Big)t - \sigma_2B_2(t) + Y.$$
#
# **Divide by $t$.** Both $B_2(t)/t$ and $Y/t$ tend to zero. Last, let $\theta$ shrink to zero, so that $v$ becomes $\sigma_5^2$. That is the theorem's bound.
#
# Every step is sound, as long as $\ln i$ exists. Let us simulate the quantity that the theorem bounds, with the paper's Example 5.3, from a start of 0.1 in every state. We draw each path up to the first time that $i$ reaches zero. Here and below, `warn=False` holds back the kit's warning about negative values, because we count them ourselves.

# %%
example3 = nouri.scenarios["example3"]
bound = nouri.extinction_bound(example3)
times = np.linspace(0, 20, 501)
run = ek.simulate(
    example3, t_end=20, dt=0.001, paths=400, seed=4, method="euler", save_at=times, warn=False
)
alive = np.logical_and.accumulate(run["i"] > 0, axis=1)  # has i been positive so far?

fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.3))
for path, positive in zip(run["i"][:15], alive[:15], strict=True):
    t, slope = run.t[positive][1:], np.log(path[positive][1:] / 0.1) / run.t[positive][1:]
    left.plot(t, slope, "C1", linewidth=0.7, marker="x", markevery=[-1], markeredgecolor="k")
left.axhline(bound, color="C2", linestyle="-.", label=f"the bound, {bound:.3f}")
left.set(xlabel="time (days)", ylabel="ln(i(t)/i(0)) / t", ylim=(-4, 2))
left.legend(loc="lower right")
right.plot(run.t, alive.mean(axis=0), "C1")
right.set(xlabel="time (days)", ylabel="share with i positive so far", ylim=(0, 1.02))
plt.show()
print(f"i went negative on {run.negative_by_state['i']:.0%} of paths")

# %% [markdown]
# The curves stop at the crosses, mostly within a few days. There is no long run in which to take a limit. The term $-\tfrac12\sigma_5^2x^2$, which made the proof work, is the noise that does not vanish at $i = 0$. It drags $\ln i$ to $-\infty$ in a *finite* time. That looks like extinction in the logarithm, but $i$ itself just carries on through zero. (In this example $\delta > 1$ pushes $i$ down as well.) And if we remove that noise, with $\sigma_5 = 0$, the bound is infinite.
#
# ### Persistence, and the growth rate
#
# The paper has no persistence theorem. Usually the growth rate $\lambda$ of a rare infection fills that gap. Here it declines to.

# %%
ek.growth_rate(wuhan, seed=1)

# %% [markdown]
# The growth rate asks how a few cases fare in the town without disease, where $ds = (n - ms)\,dt + \sigma_1\,dB_1 - \sigma_2s\,dB_2$. The noise on births takes even that town's $s$ below zero. A simulated growth rate would be a number with no meaning for an epidemic, so the verdict is "undecided".
#
# ### A version that stays positive
#
# Keep the one safe noise. Our scenarios `quiet` and `loud` have $\sigma_2 = 0.1$ and $1$, and no other noise. They also have $b_w = 1$ and $n = m = 0.05$, so that the long run comes sooner.
#
# > **Theorem 4.2, repaired.** If $\sigma_2$ is the only noise and $0 \le \delta \le 1$, the solution exists for all time and stays positive almost surely.
#
# The idea is that of lesson 04. This noise is in proportion to each state, so it adds only a constant to the drift of the usual wall. The ratios that grow near a boundary all have a minus sign there, and push the path away from it.

# %%
quiet, loud = nouri.scenarios["quiet"], nouri.scenarios["loud"]

fig, axes = plt.subplots(1, 2, figsize=(8, 3.3), sharey=True)
for ax, name, town in zip(axes, ["quiet", "loud"], [quiet, loud], strict=True):
    run = ek.simulate(town, t_end=200, dt=0.005, paths=100, seed=6, method="euler")
    ax.semilogy(run.t, run["i"][:8].T, "C1", linewidth=0.5, alpha=0.7)
    ax.semilogy(run.t, np.median(run["i"], axis=0), "k", label="median of 100 paths")
    ax.set(xlabel="time (days)", title=name)
    rate = ek.growth_rate(town, seed=1).summary
    print(f"{name}: positive {ek.positivity(town).holds}, R₀ = {ek.r0(town):.2f}, {rate}")
axes[0].set_ylabel("infectious with symptoms, i")
axes[0].legend(loc="lower left")
plt.show()

# %% [markdown]
# Now the growth rate has a meaning, and the paths follow its sign. The two towns have the same $R_0$, above two. The quiet one keeps its disease and the loud one loses it. So the paper's main message survives: noise in the death rate can end an epidemic.
#
# How does it do so? The same shock, $-\sigma_2\,dB_2$, multiplies every group of people. It leaves the mean of their *total* alone, but takes $\sigma_2^2/2$ from the drift of each logarithm, as in the geometric motion of [lesson 02](02_brownian_motion_and_ito.ipynb). That hurts the infection twice. It slows the typical growth of $e$, $i$ and $a$. It also makes the town without disease small for most of the time, with rare booms that keep its mean at $n/m$. As infections need $s$, they are usually scarce. $R_0$ uses only the mean, and sees neither effect.
#
# But noise cannot end the epidemic at any speed that we like. In these towns $\dot w \ge -\epsilon w$, so $w(t) \ge w(0)e^{-\epsilon t}$ on every path. Whatever befalls the people, the market stays contaminated. **The reservoir puts a floor under the growth rate:** $\lambda \ge -\epsilon$, which is $-0.1$ here.

# %% [markdown]
# ### Optional: testing the inequality, and sharpening the bound
#
# This section tries to beat Lemma 4.2 by simulation, and then improves one step of the proof. We take $\theta = 1$ and three integrands. The last is a gambler who raises the stakes sharply when ahead.

# %%
stakes = {
    "g = 1": lambda Z: 1,
    "g = 0.2": lambda Z: 0.2,
    "g = 1 + 2 max(Z, 0), up to 5": lambda Z: np.clip(1 + 2 * Z, 1, 5),
}
rng, dt, levels = np.random.default_rng(3), 0.002, np.linspace(0, 4, 17)

fig, ax = plt.subplots(figsize=(7, 3.4))
for (name, stake), marker in zip(stakes.items(), "os^", strict=True):
    Z, variation, record = np.zeros((3, 4000))
    for _ in range(10_000):
        g = stake(Z)
        Z = Z + g * rng.normal(0, np.sqrt(dt), 4000)
        variation = variation + g**2 * dt
        record = np.maximum(record, Z - variation / 2)
    shares = np.array([(record >= y).mean() for y in levels])
    ax.semilogy(levels[shares > 0], shares[shares > 0], marker, fillstyle="none", label=name)
ax.semilogy(levels, np.exp(-levels), "k", label="the bound")
ax.set(xlabel="level y", ylabel="share that reach y by t = 20")
ax.legend(loc="lower left")
plt.show()

# %% [markdown]
# No strategy beats the line by more than sampling error. The steady gambler all but meets it, so the bound cannot be improved. The timid one falls short for lack of time, and the bold one shows that higher stakes do not help.
#
# **Exercise 08.5 (derive).** When we completed the square, dropping $\delta x$ was wasteful. For $0 \le \delta < 1$, find the true maximum of $(1 - \delta)x - \tfrac12vx^2$. Give a formula in quotes, using `delta` and `v`.

# %%
answer = ...
ek.check("08.5", answer)

# %% [markdown]
# ### Optional: the Borel–Cantelli step
#
# The paper goes from a chance to "almost surely" by another road, which you will meet in many papers. It uses the lemma only up to a finite time.
#
# For each whole number $T$, take the level $y = (2/\theta)\ln T$. The chance of reaching it by time $T$ is at most $1/T^2$. These chances have a finite sum, and that sum is the expected number of $T$ for which it happens. A count with a finite mean is finite. So, almost surely, it happens for only finitely many $T$. This argument is the **Borel–Cantelli lemma**. For all large $T$, and all $t \le T$, we have the paper's (9), in which we restore a factor $\theta$ and a minus sign that our copy lacks:
#
# $$Z(t) \le \frac\theta2\int_0^t\sigma_5^2x^2\,du + \frac2\theta\ln T.$$
#
# So the paper's (10) has $(2/\theta)\ln T$ in place of our $Y$. Take $T - 1 \le t \le T$. Then $(\ln T)/t$ tends to zero, and the proof ends as ours did.

# %% [markdown]
# ### Optional: the town without disease
#
# How often is $s$ negative when nobody is infected? This section finds out exactly. The two noises of that town merge into a single one, with $g^2 = \sigma_1^2 + \sigma_2^2s^2$. [Lesson 04's formula](04_extinction_and_persistence.ipynb#The-stationary-distribution) gives the stationary density, on the whole line:
#
# $$p(s) \propto (\sigma_1^2 + \sigma_2^2s^2)^{-1 - m/\sigma_2^2}\exp\Big(\frac{2n}{\sigma_1\sigma_2}\arctan\frac{\sigma_2s}{\sigma_1}\Big).$$
#
# In Example 5.1, $n$ and $m$ are 0.0018 and both intensities are 0.4. So $p$ is close to $1/(\pi(1 + s^2))$, which is symmetric about zero.

# %%
n, m = wuhan.params["n"], wuhan.params["m"]


def p(s):
    return (1 + s**2) ** (-1 - m / 0.4**2) * np.exp(2 * n / 0.4**2 * np.arctan(s))


below, above = quad(p, -np.inf, 0)[0], quad(p, 0, np.inf)[0]
healthy = wuhan.with_initial(s=1, e=0, i=0, a=0, r=0, w=0)
run = ek.simulate(healthy, t_end=100, paths=2000, seed=5, method="euler", save_at=[100], warn=False)
final, edges = run["s"][:, -1], np.linspace(-6, 6, 41)

fig, ax = plt.subplots(figsize=(7, 3))
ax.axvspan(-6, 0, color="0.9")
ax.stairs(
    np.histogram(final, edges)[0] / (2000 * 0.3), edges, fill=True, alpha=0.6, label="at day 100"
)
grid = np.linspace(-6, 6, 300)
ax.plot(grid, p(grid) / (below + above), "k", label="exact p")
ax.set(xlabel="susceptible fraction s, with no disease", ylabel="density", xlim=(-6, 6))
ax.legend()
plt.show()
print(f"P(s < 0): exact {below / (below + above):.3f}, simulated {(final < 0).mean():.3f}")

# %% [markdown]
# The susceptible fraction is negative about half of the time, in the shaded region. The tails are so heavy that rare, huge values would rule any average.

# %% [markdown]
# ### Optional: the proof of the repaired Theorem 4.2
#
# This proof shows what to do when the drift of a wall is not bounded by a constant. It uses the six logarithms from the optional section of part 2.
#
# Take the usual walls, $V = \sum(X - 1 - \ln X)$ over the six states. The five groups of people together have a drift of at most $n$. The logarithms give the six lines with their signs changed, so the ratios are now negative, and we drop them. What is left is
#
# $$\begin{aligned} LV &\le K + F + \epsilon(i + ca), \\ K &= n + 2m + k_e + k_i + k_a + \epsilon + \tfrac52\sigma_2^2. \end{aligned}$$
#
# This is still not a constant, but it is linear in the states. Since $X \le 2(X - 1 - \ln X) + 2$, we get $LV \le C(1 + V)$ for some constant $C$. That is as good. The function $e^{-Ct}(1 + V)$ has a drift of at most zero, so we can use Dynkin's formula. Stop at time $T$, or earlier if a state leaves the range from $1/\rho$ to $\rho$. The mean of $V$ is then at most $e^{CT}(1 + V(0))$. This does not depend on $\rho$, and the proof ends as in lesson 04. ∎

# %%
LV = ek.ito(quiet, " + ".join(f"{x} - 1 - log({x})" for x in quiet.states)).drift
LV = LV.subs({quiet.expr(f"sigma{j}"): 0 for j in [1, 3, 4, 5, 6]})
notation = wuhan.with_shorthands(K="n + 4*m + k_e + gamma + gamma_a + epsilon + 5*sigma2^2/2")
print("The terms that we dropped:", sp.expand(notation.expr("K + F + epsilon*(i + c*a)") - LV))

# %% [markdown]
# The dropped terms add up to something positive, as they must. One has a minus sign, but it pairs with another to make $(1 - \delta)w_pe/i$.

# %% [markdown]
# ## 4. The paper's simulations
#
# Section 5 uses Euler–Maruyama, so we use sdeint's version of that scheme. The paper states no step or horizon; we take 0.01 and 100 days. Example 5.1 starts every state at 0.1, and we reuse that start. We read the last column of each table as $\gamma'$.
#
# - **Example 5.1** has Wuhan's rates, with every $\sigma$ at 0.4 (Figure 2) and then 0.6 (Figure 3).
# - **Example 5.2** lowers $\gamma$ and $\gamma'$ from 0.1724 to 0.08 (Figure 4). It gives no noise, so we keep 0.4.
# - **Example 5.3** illustrates Theorem 4.3, with $\sigma_2 = 0.7$, $\sigma_5 = 0.8$, $\gamma = 0.65$, $b_w = 0.6$ and $\delta = 1.1$ (Figure 5).

# %%
examples = {"5.1": "example1", "5.1, louder": "example1_loud", "5.2": "example2", "5.3": "example3"}

fig, axes = plt.subplots(2, 4, figsize=(8.6, 4.6), sharex=True)
for column, (title, name) in zip(axes.T, examples.items(), strict=True):
    example = nouri.scenarios[name]
    run = ek.simulate(example, seed=1, method="sdeint.itoEuler", warn=False)
    ode = ek.simulate(example, method="ode", warn=False)
    for ax, x in zip(column, "si", strict=True):
        ax.axhline(0, color="0.5", linewidth=0.8)
        ax.plot(run.t, run[x][0], color=colours[x], linewidth=0.8)
        ax.plot(ode.t, ode[x][0], "k--", linewidth=1)
    column[0].set_title(title)
axes[0, 0].set_ylabel("susceptible, s")
axes[1, 0].set_ylabel("with symptoms, i")
fig.supxlabel("time (days)", size=11)
plt.show()

# %% [markdown]
# Each column is one path, with the ODE dashed. In the lower row, $i$ ends near zero, as the paper's text reports for Examples 5.2 and 5.3. We have not seen its figures. But read the scales of the upper row: $s$ is meant to be a fraction. One path might be bad luck, and a negative value might be the scheme's fault. So we count over many paths, and shrink the step. The kit will warn of a negative rate in Example 5.3; we return to it below.

# %% tags=["expected-warning"]
rows = {}
for title, name in examples.items():
    example = nouri.scenarios[name]
    rows[title] = {"R₀": ek.r0(example)}
    for t_end, dt in [(1, 0.01), (1, 0.0001), (100, 0.01)]:
        run = ek.simulate(
            example,
            t_end=t_end,
            dt=dt,
            paths=400,
            seed=7,
            method="euler",
            save_at=[t_end],
            warn=False,
        )
        rows[title][f"negative by day {t_end}, dt = {dt}"] = run.negative_share
    rows[title]["overflowed by day 100"] = run.diverged_share
pd.DataFrame(rows).round(2)

# %% [markdown]
# Most paths go negative on the first day, and all of them in the end. A few even overflow, growing past the largest number that the computer can hold. A finer step only catches more crossings, so the negative values belong to the equations.
#
# The table holds another surprise: $R_0$ is above one in every example. Why, then, do the dashed curves fall? Because $s$ starts at 0.1, far below the $n/(mR_0)$ that an outbreak needs. Births refill it slowly, over about $1/m = 556$ days. Let us wait.

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2))
for title, style in [("5.1", "k--"), ("5.2", "k:")]:
    ode = ek.simulate(nouri.scenarios[examples[title]], t_end=2000, method="ode")
    left.semilogy(ode.t, ode["i"][0], style, label=f"Example {title}")
left.set(xlabel="time (days)", ylabel="i, without noise")
left.legend(loc="lower right")
ode = ek.simulate(example3, t_end=30, method="ode", warn=False)
right.plot(ode.t, ode["i"][0], "k--")
right.axhline(0, color="0.5", linewidth=0.8)
right.set(xlabel="time (days)", ylabel="i, without noise", ylim=(-0.003, 0.01), title="Example 5.3")
plt.show()
print(f"In Example 5.3, i is first negative at day {ode.t[ode['i'][0] < 0][0]:.1f}")

# %% [markdown]
# On the left, the first wave fades later in Example 5.2, which fits the paper's later extinction. In both examples the disease then returns, and heads for $E_2$. On the right, Example 5.3 goes negative with no noise at all. A proportion of $\delta = 1.1$ sends $-10\%$ of the exposed to $i$.

# %% [markdown]
# ### Optional: the first day, by hand
#
# One line of probability predicts how many paths go negative on the first day. Near zero, $s$ is almost $0.1 + 0.4B_1(t)$, as its other terms are small. A Brownian path that touches zero is then as likely to end below zero as above. So the chance of touching is twice the chance of ending below, an argument known as the **reflection principle**. For Example 5.1, that is twice the chance that a standard normal variable is below $-0.25$.

# %%
print(f"predicted share with s negative by day 1: {2 * ndtr(-0.1 / 0.4):.2f}")

# %% [markdown]
# This is close to the table's figure at the finer step. The noise on births alone accounts for nearly all of it.

# %% [markdown]
# ### Optional: reading the printed scheme
#
# The paper's scheme can be read in two ways, and this section tests both. Each formula has the *change* over one step on its right, and a symbol such as $\dot s_{k+1}$ on its left. If you take that for the new state, you forget the old state at every step. If you take it for the change, you must add the old state yourself. We compare both readings with sdeint, over three steps.

# %%
printed = nouri.printed_scheme(wuhan)
schemes = {
    "as the new state": printed,
    "as the change": lambda t, x, dt, dW: x + printed(t, x, dt, dW),
    "sdeint": "sdeint.itoEuler",
}
for name, method in schemes.items():
    run = ek.simulate(wuhan, t_end=0.03, seed=1, method=method, warn=False)
    print(f"{name:16} r =", *(f"{value:9.6f}" for value in run["r"][0]))

# %% [markdown]
# Read as the change, the scheme agrees with sdeint. That is plainly what is meant, so the audit says that it holds.

# %% [markdown]
# ## 5. Explore
#
# The explorer starts from `quiet`, and shows $i$ and $w$ on log axes. Under the picture are $\lambda$ and the bound of Theorem 4.3, which is infinite (`inf`) while $\sigma_5 = 0$. There are three things to find.
#
# 1. Raise $\sigma_2$ until $\lambda$ turns negative. Does $R_0$ move? Does the paper's bound notice?
# 2. With $\sigma_2$ at 1, lower $\epsilon$. Watch $w$ flatten, and $\lambda$ stay above $-\epsilon$.
# 3. Reset, and raise $\sigma_5$ until the bound is negative. Does the reservoir empty? What happens to $i$?

# %%
ek.explore(
    quiet,
    sliders={"sigma2": (0, 1.2), "sigma5": (0, 2), "epsilon": (0.02, 0.5), "b_w": (0.2, 2)},
    view="log",
    show=["i", "w"],
    readouts={"bound of Theorem 4.3": "1/(2*sigma5^2) - (gamma + m) - sigma2^2/2"},
    method="euler",
    t_end=60,
    dt=0.02,
    paths=100,
    seed=1,
)

# %% [markdown]
# Once you have tried them, compare notes. In the first search the epidemic ends, and neither $R_0$ nor the bound moves. In the third it is the other way round: the bound turns negative, but $\lambda$ stays positive, and the median reservoir does not empty. Meanwhile $i$ goes negative, which a log axis cannot draw, so switch to the `paths` view to see it. At the loudest noise a path may also blow up, as in part 4.
#
# **Exercise 08.6 (change the model).** In `loud`, the infection decays at about 0.07 a day. Change one parameter, so that it decays faster than 0.12 a day while $R_0$ stays the same. Answer with a model.

# %%
answer = ...  # loud.with_params(...)
ek.check("08.6", answer)

# %% [markdown]
# Now a map of the theorem's two noises. Our scenario `counterexample` is `quiet` with Example 5.3's $\delta = 1.1$ and $\gamma = 0.65$, so that the theorem applies. As $i$ can be negative here, the kit calls the rate **formal**: it is the growth rate of the *size* of the infected states, whatever their signs. A dot marks any cell too close to zero to call.

# %%
counterexample = nouri.scenarios["counterexample"]
grid = {"sigma5": np.linspace(0.4, 2, 9), "sigma2": np.linspace(0, 1, 9)}
table = ek.sweep(counterexample, grid, ek.growth_rate, seed=1, paths=16, t_end=600, dt=0.1)
condition = "sigma5^2*(sigma2^2 + 2*(gamma + m))"  # above one when the bound is negative
line = {r"Theorem 4.3: $\sigma_5^2(\sigma_2^2 + 2k_i)$": lambda town: town.evaluate(condition)}
ek.threshold_map(table, compare=line, model=counterexample)
plt.show()

# %% [markdown]
# The theorem promises extinction everywhere to the right of the dashed line. But the true boundary, in black, runs across the map, and the infection grows below it. It is $\sigma_2$ that matters. The noise $\sigma_5$, on which the theorem rests, does very little.
#
# ## 6. What holds
#
# Much of the paper stands. The model without noise is sound, and has the two equilibria that it describes. The Lipschitz argument is right, and so are (8) and the martingale technique. Noise can indeed end an epidemic with $R_0 > 1$. The audit checks the claims that we took from the paper. Here are its rows for the three theorems, and for the example that illustrates the last.

# %%
audit = nouri.audit()
audit[audit["where"].str.startswith(("Theorem", "Example 5.3"))]

# %% [markdown]
# Example 5.3 behaves much as the paper reports: on most paths the *size* of $i$ decays, at about the rate of the bound. But $i$ changes sign on the way and some paths overflow, so we leave its long run open.
#
# ### A counterexample to Theorem 4.3
#
# Could the theorem be saved by reading $|i|$ for $i$? Take `counterexample`, with $\sigma_2 = 0.1$ and $\sigma_5 = 1$. It meets both conditions. It has no other noise, though adding a little of each does not save the theorem.

# %%
bound = nouri.extinction_bound(counterexample)
times = np.linspace(0, 200, 501)
run = ek.simulate(
    counterexample, t_end=200, paths=200, seed=8, method="euler", save_at=times, warn=False
)

fig, (left, right) = plt.subplots(1, 2, figsize=(8, 3.3))
left.plot(run.t, run["i"][0], "C1", linewidth=0.7)
left.axhline(0, color="black", linewidth=1)
left.set(xlabel="time (days)", ylabel="i, on one path")
right.semilogy(run.t, np.median(abs(run["i"]), axis=0), "C1", label="median of |i|")
right.semilogy(run.t, np.median(run["a"], axis=0), "C5:", label="median of a")
right.semilogy(run.t, 0.02 * np.exp(bound * run.t), "C2-.", label="slope that is claimed")
right.set(xlabel="time (days)", ylabel="fraction of the population", ylim=(1e-6, 1))
right.legend(loc="lower right")
plt.show()
print(f"bound {bound:.3f};  {ek.growth_rate(counterexample, seed=1).summary}")

# %% [markdown]
# On the left, $i$ crosses zero again and again. On the right, its size settles, while the claimed line plunges. The silent cases keep the epidemic going through the market, and they keep feeding $e$, whose noise shakes $i$. A bound that mentions no transmission rate cannot see this loop.
#
# > **Theorem 4.3, repaired.** Inequality (10) holds up to the first time that a state reaches zero. If $\sigma_2$ is the only noise and $0 \le \delta \le 1$, then $\limsup \ln i(t)/t \le \lambda$ almost surely, so the disease dies out if $\lambda < 0$.
#
# The second part is the comparison argument of [lesson 05](05_din_siq.ipynb#A-counterexample-to-Theorem-5). Infection only removes susceptibles, so $s$ stays below the $s$ of the town without disease, given the same noise. Each infected state only helps the others. So they stay below the linear solution, whose slope is $\lambda$.
#
# ### Six noisy parameters, safely
#
# Must we give up the other five noises? No: the trouble was white noise, and not uncertainty. Let each parameter wander *within its range*. Take six hidden states that are shaken by noise and pulled back to zero, like the Ornstein–Uhlenbeck process of [lesson 02](02_brownian_motion_and_ito.ipynb): $dU_j = -U_j\,dt + \sigma_j\,dB_j$. In the long run each is normal, with variance $\sigma_j^2/2$.
#
# Multiply each rate by its own $\exp(U_j - \sigma_j^2/4)$, which is always positive. Taking away half of the variance makes the mean of that factor one. Without it, the noise would raise every average rate as well. For the proportion $\delta$, multiply the odds $\delta/(1 - \delta)$ instead, so that it stays between zero and one.

# %%
six = range(1, 7)
factors = {f"f{j}": f"exp(U{j} - sigma{j}^2/4)" for j in six}
repaired = ek.Model(
    "Six wandering parameters",
    flows=[
        "-> s: n*f1",
        "s -> e: b_p*f3*s*(i + k*a) + b_w*f4*s*w",
        "e -> i: (1 - delta)/both*w_p*e",
        "e -> a: delta*f5/both*w_a*e",
        "i -> r: gamma*i",
        "a -> r: gamma_a*a",
        *[f"{X} ->: m*f2*{X}" for X in "seiar"],
    ],
    drift={"w": "epsilon*f6*(i + c*a - w)"} | {f"U{j}": f"-U{j}" for j in six},
    where=factors | {"both": "1 - delta + delta*f5"},  # makes the two shares add up to one
    params=wuhan.params,
    initial=dict(wuhan.initial) | {f"U{j}": 0 for j in six},
    infected=wuhan.infected,
    noise=[ek.noise.Brownian({f"U{j}": f"sigma{j}"}) for j in six],
)
run = ek.simulate(
    repaired, t_end=40, paths=200, seed=9, method="euler", save_at=np.linspace(0, 40, 201)
)
run.plot(show=["s", "i", "w"])
plt.show()
print(
    f"positivity holds: {ek.positivity(repaired).holds}; negative paths: {run.negative_share:.0%}"
)
print(ek.growth_rate(repaired, seed=1, paths=16).summary)

# %% [markdown]
# These are the numbers of Example 5.1. Now the paths stay positive and keep close to the ODE, which is the picture that the paper describes, and the growth rate has a verdict. The intensities have a gentler meaning here: each rate swings by about 30% of its own value. In (2), a day's noise in births was over 200 times the births themselves. [Lesson 11](11_which_noise.ipynb) studies this kind of noise.

# %% [markdown]
# ### Optional: the rest of the audit
#
# These rows check the equations, the steps of the proofs and the other examples. Two more are open. The text gives no measure of how well Example 5.1 agrees with the ODE, and the later extinction in Example 5.2 is true of the first wave only. Lemmas 4.1 and 4.2 have no row, as the paper quotes them from the literature.

# %%
audit[~audit["where"].str.startswith(("Theorem", "Example 5.3"))]

# %% [markdown]
# ## So what if six parameters are noisy?
#
# Then there are six things to check. White noise lets a flow run backwards, and that is safe only if its term vanishes whenever a state that it acts on is empty. Here one noise of the six passes. The rest take the model below zero, where its logarithms, and the theorem built on them, no longer apply. Keep the safe noise, and it can end an epidemic, though no faster than the reservoir clears. Or keep all six, and let the parameters wander within their ranges.
#
# So before you prove anything about a model, stand on each boundary and look at the noise.
#
# **Next:** [What if change comes in shocks?](09_jumps.ipynb) The [worked solutions](solutions/08_nouri_reservoir.ipynb) cover this lesson's exercises.
#
# ### Sources
#
# - K. Nouri, M. Fahimi, L. Torkzadeh and D. Baleanu (2022), "Stochastic epidemic model of Covid-19 via the reservoir-people transmission network", *Computers, Materials & Continua* 72(1). [doi:10.32604/cmc.2022.024406](https://doi.org/10.32604/cmc.2022.024406). The model, Theorems 4.1 to 4.3 and the three examples. The repairs, and the scenarios `quiet`, `loud` and `counterexample`, are ours.
# - T. M. Chen, J. Rui, Q. P. Wang and others (2020), "A mathematical model for simulating the phase-based transmissibility of a novel coronavirus", *Infectious Diseases of Poverty* 9(1). The model without noise, as the paper cites it.
# - X. Mao, *Stochastic Differential Equations and Applications*. Existence under Lipschitz conditions, and the exponential martingale inequality.
# - P. E. Kloeden and E. Platen (1992), *Numerical Solution of Stochastic Differential Equations*, Springer. Noise that does not commute.
